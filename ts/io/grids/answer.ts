// The reading of a grid, as its own process does it.
import { openSync } from 'node:fs';
import type { Source } from '../source/source';
import { cut, type GridTable } from './cut';
import { layoutOf } from './layout';
import { withFlags } from './flags';
import { plainVariables } from './netcdf';
import { openClassic } from './netcdf-classic';
import { openNetcdf4 } from './netcdf4';
import { outline, type Raster, sample } from './sample';
import { selectionOf } from './selection';
import type { GridFile, OnUnmet } from './variable';

export type GridFormat = 'netcdf' | 'netcdf4' | 'geotiff';

/** A part of an option that one raster of a map could not meet, though another may. */
export interface Unmet {
  option: string;
  name: string;
  message: string;
}

export interface Answers {
  table: GridTable;
  outline: Raster & { unmet: Unmet[] };
  sample: Float64Array[];
}

export interface GridRequest<Kind extends keyof Answers = keyof Answers> {
  kind: Kind;
  format: GridFormat;
  /** A plain file, as only parts of it are read. */
  path: string;
  /** For a sample: x and y, and the bands to give there. */
  places?: Float64Array[];
  bands?: string[];
}

async function open({ format, path }: GridRequest, source: Source): Promise<GridFile> {
  if (format === 'geotiff') return (await import('./geotiff.js')).openGeoTiff(openSync(path, 'r'), source);
  const stored = format === 'netcdf' ? openClassic(openSync(path, 'r'), source) : await openNetcdf4(path, source);
  const variables = plainVariables(stored, source);
  return { variables: source.options.flagged === 'keep' ? variables : withFlags(variables) };
}

export async function answerGrid(request: GridRequest, source: Source): Promise<Answers[keyof Answers]> {
  const unmet: Unmet[] = [];
  const onUnmet: OnUnmet = (option, name, error) => {
    if (request.kind === 'table') throw error;
    unmet.push({ option, name, message: error.message });
  };
  const layout = await layoutOf(await open(request, source), source, onUnmet);
  const selection = await selectionOf(layout, source, onUnmet);
  if (request.kind === 'sample') return sample(layout, selection, request, source);
  if (request.kind === 'table') return cut(layout, selection, source);
  return { ...(await outline(layout, selection, source)), unmet };
}
