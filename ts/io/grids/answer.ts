// The reading of grids, as their own process does it.
import { ScvcError } from '../../base/errors';
import { isMissingModule } from '../../base/own-files';
import { messageOf, type Source } from '../source/source';
import { cut, type GridTable } from './cut';
import { withFlags } from './flags';
import { closeAll, openForJob } from './handles';
import { layoutOf } from './layout';
import { joinVariables, type Part, partOf, stackTimes } from './merge';
import { plainVariables } from './netcdf';
import { openClassic } from './netcdf-classic';
import { openNetcdf4 } from './netcdf4';
import { outline, type Raster, sample, type Wanted } from './sample';
import { selectionOf } from './selection';
import type { GridFile, OnUnmet } from './variable';

const GRID_FORMATS = { netcdf: 'NetCDF file', netcdf4: 'NetCDF-4 file', geotiff: 'GeoTIFF' };

export type GridFormat = keyof typeof GRID_FORMATS;

export interface StoredGrid {
  format: GridFormat;
  /** A plain file, as only parts of it are read. */
  path: string;
  /** The path that its side files go by. */
  beside: string;
  /** Its name without folder or ending, and for messages. */
  stem: string;
  label: string;
  size: number;
}

/** A part of an option that one raster could not meet, though another may. */
export interface Unmet {
  option: string;
  name: string;
  message: string;
}

/** Which of the files it was made of. */
export interface Made {
  files: number[];
  label: string;
  unmet: Unmet[];
}

export interface Answers {
  table: GridTable & Made;
  outline: (Raster & Made)[];
  sample: Float64Array[];
}

export interface GridRequest<Kind extends keyof Answers = keyof Answers> {
  kind: Kind;
  files: StoredGrid[];
  /** A name in `select` that is not to cut a raster which has times. */
  time?: string;
  wanted?: Wanted;
}

/** A library's failure is put in words that name the file. */
async function open({ format, path, beside }: StoredGrid, source: Source): Promise<GridFile> {
  async function named<T>(work: () => T): Promise<Awaited<T>> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof ScvcError || isMissingModule(error)) throw error;
      throw source.invalid(
        `it is not a readable ${GRID_FORMATS[format]} (${messageOf(error)}). It may be damaged or cut short.`,
      );
    }
  }
  const file = await named(async (): Promise<GridFile> => {
    if (format === 'geotiff') return (await import('./geotiff.js')).openGeoTiff(path, beside, source);
    const stored = format === 'netcdf' ? openClassic(openForJob(path), source) : await openNetcdf4(path, source);
    const variables = plainVariables(stored, source);
    return { variables: source.options.flagged === 'keep' ? variables : withFlags(variables) };
  });
  const variables = file.variables.map((each) => ({
    ...each,
    read: (start: number[], count: number[]) => named(() => each.read(start, count)),
  }));
  return { ...file, variables };
}

type Opened = GridFile & Pick<Part, 'files' | 'source'>;

async function openAll({ kind, files }: GridRequest, source: Source): Promise<Opened[]> {
  if (files.length === 1) return [{ ...(await open(files[0], source)), files: [0], source }];
  const parts: Part[] = [];
  for (const [place, file] of files.entries()) {
    const own = source.labelled(file.label);
    parts.push(await partOf(await open(file, own), place, file.stem, own));
  }
  return kind === 'table' ? [joinVariables(stackTimes(parts))] : stackTimes(parts);
}

async function answerOne({ files, source, ...file }: Opened, { kind, time, wanted, files: all }: GridRequest) {
  const unmet: Unmet[] = [];
  const onUnmet: OnUnmet = (option, name, error) => {
    if (kind === 'table' && files.length === all.length) throw error;
    unmet.push({ option, name, message: error.message });
  };
  const layout = await layoutOf(file, kind === 'table', source, onUnmet);
  const selection = await selectionOf(layout, source, onUnmet, layout.roles.has('time') ? time : undefined);
  if (wanted) return sample(layout, selection, wanted, source);
  const content = await (kind === 'table' ? cut : outline)(layout, selection, source);
  return { ...content, files, label: source.label, unmet };
}

export async function answerGrid(request: GridRequest, source: Source): Promise<Answers[keyof Answers]> {
  const answers = [];
  for (const opened of await openAll(request, source)) answers.push(await answerOne(opened, request));
  closeAll();
  return (request.kind === 'outline' ? answers : answers[0]) as Answers[keyof Answers];
}
