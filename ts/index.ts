export { type ErrorCode, ScvcError } from './base/errors';
export { fit } from './api/fit';
export { type ReadOptions, readTable } from './io/read-table';
export { loadModel, loadModelAsync } from './api/model';
export { crossValidate, type Validation, type ValidationOptions } from './outputs/comparison/cross-validate';
export type { GridOptions, GridSummary } from './outputs/raster/options';
export { predictGrid } from './outputs/raster/predict-grid';
export { measure } from './outputs/simulation/measures';
export { simulate } from './outputs/simulation/simulate';
export type { SimulateOptions, Simulation, TermAccuracy, TrueTerm } from './outputs/simulation/types';
export type { ModelDescription } from './summary/profiles';
export type {
  Border,
  DateOrder,
  DrawOptions,
  FitOptions,
  Front,
  Gradient,
  LeftOut,
  Model,
  Prediction,
  PredictOptions,
  Progress,
  RefitOptions,
  SavedModel,
  Table,
  Term,
  Total,
  TotalOptions,
  Warning,
} from './base/types';
