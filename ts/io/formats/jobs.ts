// The jobs that the reading process is given, and what comes of them.
import type { ErrorCode } from '../../base/errors';
import type { LIMITS } from '../../base/limits';
import type { Warning } from '../../base/types';
import type { PackedCells } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import type { Answers, GridRequest } from '../grids/answer';
import type { ReadOptions } from '../source/options';
import type { Source } from '../source/source';

export interface Job {
  format: 'zip' | 'geopackage' | 'parquet' | 'grid';
  /** Empty for a grid, which is read from its file. */
  bytes: Uint8Array;
  grid?: GridRequest;
  source: Pick<Source, 'path' | 'label' | 'storedBytes'>;
  options: Omit<ReadOptions, 'onWarning'>;
  limits: typeof LIMITS;
  /** Our process's identifier. */
  parent: number;
}

export type Outcome =
  | { table: RawTable<PackedCells> }
  | { files: Map<string, Uint8Array> }
  | { grid: Answers[keyof Answers] }
  | { code: ErrorCode; message: string }
  /** In a library's own words. */
  | { failure: string };

export type Reply = Outcome & { warnings: Warning[] };
