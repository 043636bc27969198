/** What a fit may have to warn of, as data. `summary/warnings.ts` gives each its code and its words. */
export interface Cautions {
  // The options.
  optionsIgnored: { method: string; unrefined: boolean; options: string[] };
  knotsCapped: { knots: number; sites: number };
  neighborsCapped: { neighbors: number; rows: number };

  // The cells. Rows are the input's.
  flagsDropped: { what: string };
  naAsLevel: { column: string };
  fillValue: { column: string; value: number; rows: number[] };
  successAssumed: { column: string; success: string; failure: string };
  unseenLevels: { column: string; levels: string[]; rows: number[]; dropped: boolean };
  rowsDropped: { dropped: number; rows: number };

  // The locations.
  mixedUnits: { coordinates: string[]; ratio: number };
  remoteRows: { rows: number[]; x: number; y: number };

  // The covariates.
  locallyConstant: { term: string; share: number };
  farFromZero: { column: string; mean: number; deviation: number };
  nearlyCollinear: { column: string; others: string[]; inflation: number };
  outliers: { columns: { name: string; rows: number[] }[]; resistance: 'resist' | 'keep' | 'none' };

  // The response. `outcomes` is what it has too few of.
  constantResponse: object;
  noOutcomes: { column: string; outcomes: Outcomes };
  rareOutcomes: { column: string; outcomes: Outcomes; count: number; terms: number; wanted: number };
  constantRegion: { column: string; successes: boolean; rows: number[] };
  separation: { where: 'everywhere' | 'part' | { sites: number; of: number } };
  notGaussian: { column: string; family: 'binomial' | 'tweedie' };
  overdispersed: object;

  // The solvers and the tuning.
  admmCapped: { iterations: number; hasTolerance: boolean };
  reweightingCapped: { steps: number };
  notOptimal: object;
  atLeast: { values: string[] };
  atMostClusters: { clusters: number };
  atMostDf: { df: number };
  atHalfTheRows: object;
  atWidestBandwidth: object;
  undetermined: { terms: string[]; sites: number; of: number };

  // What a refit keeps. `ratio` is the errors' size over that in the fresh fit.
  variancesChanged: { ratio: number };
  bordersFaded: { terms: string[] };
  mapOutgrown: { share: number };
  rowsOutgrown: { rows: number; searched: number };
}

type Outcomes = 'events' | 'successes' | 'failures' | 'positive amounts';

export type Caution = { [Kind in keyof Cautions]: { kind: Kind } & Cautions[Kind] }[keyof Cautions];
