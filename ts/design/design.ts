// What a table becomes on its way to a fit or a prediction.
import type { Caution } from '../base/cautions';
import type { Space } from '../base/types';
import type { DateColumn } from '../table/date-columns';
import type { Transform } from '../table/expressions';
import type { FillRules } from '../table/fill-values';
import type { Covariate } from '../table/levels';
import type { Geometries } from '../table/placed';
import type { ReferenceSystem } from '../table/reference-system';
import type { Cells } from '../table/source';
import type { Counting } from './counts';
import type { Groupings } from './groupings';

/** The third axis. */
export interface Axis {
  name: string;
  kind: 'time' | 'depth';
  /** Whether its cells were dates, which count in years. */
  dates?: true;
  /** Whether a cycle was asked for. */
  cycle?: true;
}

/** How a table's columns become locations and terms: the same for fitting and predicting. */
export interface Encoding extends FillRules, Groupings {
  space: Space;
  /** Whether the coordinates' names and values chose it. */
  spaceInferred?: true;
  coordinates: [string, string];
  /** Whether the fit took its locations from a geometry. */
  fromGeometry: boolean;
  /** What the file declared the coordinates to be in. */
  system?: ReferenceSystem;
  covariates: Covariate[];
  /** Some of the covariates, as the user asked. The fit may add others. */
  curves?: string[];
  shocks?: string[];
  axis?: Axis;
  dates?: DateColumn[];
  /** Those of the response, if it is an expression in one column. */
  transforms?: Transform[];
  /** That of the response's column, where the file named one. */
  unit?: string;
  /** Unless the response is Gaussian. */
  counting?: Counting;
}

/** The complete rows of a table, as numbers. */
export interface Design {
  inputRows: number;
  /** Where each row stood in the input. */
  rows: Int32Array;
  x: Float64Array;
  y: Float64Array;
  /** One for each of `termsOf`, the intercept's ones first. */
  columns: Float64Array[];
  /** One for each of `groupingsOf`. */
  codes: Float64Array[];
  /** Pairs of zones whose polygons meet, where there are polygons. */
  adjoining?: Int32Array;
  /** Along the third axis. */
  times?: Float64Array;
  /** For a fit: the response, then any weights. */
  outcomes: Float64Array[];
  /** The exposure, or the trials. */
  sizes?: Float64Array;
  /** Of what was assumed in reading the cells. */
  cautions: Caution[];
}

/** The copied cells that a design is made of. */
export interface Snapshot {
  encoding: Encoding;
  axes: Cells[];
  covariates: Cells[];
  groupings?: Cells[];
  outcomes: Cells[];
  sizes?: Cells;
  times?: Cells;
  /** For a fit with zones. `withAdjoining` turns the first into the second: pairs of rows whose zones' polygons meet. */
  geometries?: Geometries;
  adjoining?: Int32Array;
  /** Whether the user or the file named the space. */
  spaceGiven: boolean;
  /** Of a refit, whose dates, centres and reference levels stay as they were. */
  kept?: true;
}

export function termsOf({ covariates }: Encoding): { name: string; global: boolean }[] {
  const terms = covariates.flatMap(({ name, global, levels }) =>
    levels ? levels.slice(1).map((level) => ({ name: `${name}[${level}]`, global })) : [{ name, global }],
  );
  return [{ name: 'intercept', global: false }, ...terms];
}
