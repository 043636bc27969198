import type { FitOptions, Method, Model, Table } from '../base/types';
import { type Snapshot } from '../design/design';
import { snapshotToFit } from '../design/snapshot';
import { type Options, resolveOptions } from '../design/options';
import type { Estimator } from '../methods/common/method';
import { gwr } from '../methods/gwr/gwr';
import { pse } from '../methods/paper/pse';
import { scc, sccScad } from '../methods/scc/scc';
import { scvc } from '../methods/scvc';
import { createModel } from './model';
import { runFit } from './run';

const ESTIMATORS: Record<Method, Estimator> = { scvc, scc, 'scc-scad': sccScad, pse, gwr };

/**
 * Fits a regression whose coefficients vary in space, off the event loop. The columns are copied before it returns.
 * Bad input rejects with an `ScvcError`.
 */
export function fit(table: Table, options: FitOptions): Promise<Model> {
  return fitSnapshot((resolved) => snapshotToFit(table, resolved), options);
}

/**
 * The same, for columns that may have been copied elsewhere.
 * @internal
 */
export async function fitSnapshot(take: (options: Options) => Snapshot, options: FitOptions): Promise<Model> {
  const { options: resolved, cautions } = resolveOptions(options);
  const estimator = ESTIMATORS[resolved.method];
  return runFit(() => take(resolved), { options: resolved, cautions, estimator, finish: createModel });
}
