import { ScvcError } from '../../base/errors';
import { checkPaths, READ_CHECKS, type ReadOptions } from '../../io/source/options';
import { namesGeoTiff } from '../../io/writing/endings';
import { PREDICT_CHECKS } from '../../model/predictions';
import * as is from '../../base/checks';
import type { FitOptions, PredictOptions } from '../../base/types';

export interface GridOptions
  extends
    Pick<PredictOptions, 'level'>,
    Pick<FitOptions, 'threads' | 'signal'>,
    Pick<ReadOptions, 'variables' | 'select' | 'flagged' | 'onWarning'> {
  /** A cell's size in the coordinates' unit, or `[width, height]`. Default: the cells of the first raster. */
  size?: number | readonly [number, number];
  /** GeoTIFF or NetCDF files with a band for each covariate. */
  rasters?: string | URL | readonly (string | URL)[];
  /** `'drop'` leaves a cell empty whose value the model cannot take, such as an unseen level. Default: as in the fit. */
  missing?: 'error' | 'drop';
  /** Told the share of the map that is done, from 0 to 1. */
  onProgress?: (progress: { readonly fraction: number }) => void;
}

export interface GridSummary {
  readonly columns: number;
  readonly rows: number;
  /** Those that have values. */
  readonly cells: number;
  readonly bands: readonly string[];
}

const isSize = (value: unknown) => Number.isFinite(value) && (value as number) > 0;

const CHECKS = {
  ...PREDICT_CHECKS,
  size: is.that<number | number[]>('a positive number, or [width, height]', (size) =>
    Array.isArray(size) ? size.length === 2 && Array.from(size).every(isSize) : isSize(size),
  ),
  rasters: checkPaths,
  variables: READ_CHECKS.variables,
  select: READ_CHECKS.select,
  flagged: READ_CHECKS.flagged,
  onWarning: READ_CHECKS.onWarning,
  onProgress: is.that<GridOptions['onProgress']>('a function', (value) => typeof value === 'function'),
} satisfies Record<keyof GridOptions, is.Check<unknown>>;

export function checkMapName(path: string): void {
  if (!namesGeoTiff(path)) throw new ScvcError('INVALID_OPTION', `Cannot write ${path}: a map is written as .tif.`);
}

export function resolveGridOptions(given: unknown) {
  const { size, rasters = [], ...options } = is.checkAll(CHECKS, given);
  if (size === undefined && !rasters.length) {
    throw new ScvcError('INVALID_OPTION', "A map needs the 'size' of its cells, or 'rasters' of covariates.");
  }
  return { ...options, rasters, size: typeof size === 'number' ? [size, size] : size };
}
