export { type ErrorCode, ScvcError } from './errors';
export { fit } from './fit';
export { type ReadOptions, readTable } from './io/read-table';
export { loadModel, loadModelAsync } from './model/model';
export type { GridOptions, GridSummary } from './raster/options';
export { predictGrid } from './raster/predict-grid';
export { measure } from './simulation/measures';
export { simulate } from './simulation/simulate';
export type { SimulateOptions, Simulation, TermAccuracy, TrueTerm } from './simulation/types';
export type {
  Border,
  FitOptions,
  Model,
  Prediction,
  PredictOptions,
  Progress,
  SavedModel,
  Table,
  Term,
  Warning,
} from './types';
