import * as is from '../base/checks';
import { ScvcError } from '../base/errors';
import type { Steps } from '../base/steps';
import type { Model, RefitOptions } from '../base/types';
import { type Encoding, type Snapshot } from '../design/design';
import { snapshotToRefit } from '../design/snapshot';
import { CHECKS, resolveOptions } from '../design/options';
import { keptEstimate, refittable } from '../methods/refit/refit';
import { scvc } from '../methods/scvc';
import { reprojected } from '../model/placing';
import type { ModelState } from '../model/state';
import { workingColumns } from '../model/terms';
import type { Request } from '../prepare/prepared';
import { runFit } from './run';

const { graph, missing, dateOrder, threads, signal, onProgress } = CHECKS;
const REFIT_CHECKS = { graph, missing, dateOrder, threads, signal, onProgress };

/** The model's own options, as far as a refit reads them, with those that were given. */
export function refitOptions(state: ModelState, given: RefitOptions) {
  const checked = is.checkAll(REFIT_CHECKS, given);
  const { extension } = refittable(state);
  if (extension.paths && !checked.graph)
    throw new ScvcError('INVALID_OPTION', "The model was fitted with a 'graph'. Give one over the new rows.");
  const { facts, encoding, nonNegative } = state;
  return resolveOptions({
    ...given,
    response: facts.response,
    weights: facts.weights,
    missing: checked.missing ?? state.missing,
    // Only a response that is Gaussian by default is kept from falling below 0.
    family: nonNegative ? undefined : (encoding.counting?.family ?? 'gaussian'),
    outliers: encoding.counting ? undefined : extension.fitness?.outliers,
  }).options;
}

export const takeToRefit = (table: unknown, { encoding, facts }: ModelState) => snapshotToRefit(table, encoding, facts);

/** The effects that the fit found are now asked for, in their order. */
function keptRequest(state: ModelState, encoding: Encoding): Partial<Request> {
  const { basis, effects } = refittable(state).extension;
  const { terms } = workingColumns(state);
  const namesOf = (parts: { column: number }[] = []) =>
    parts.map(({ column }) => terms.find((term) => term.column === column)!.name);
  const plan = effects?.plan;
  const origins = new Map(terms.map(({ name, column }) => [name, state.scaling.origins?.[column] ?? 0]));
  return {
    encoding: {
      ...encoding,
      ...(plan?.curves.length && { curves: namesOf(plan.curves) }),
      ...(plan?.shocks.length && { shocks: namesOf(plan.shocks) }),
      axis: encoding.axis && { ...encoding.axis, cycle: plan?.axis?.cycle },
    },
    spline: false,
    closeGaps: false,
    // A copy, since the thread that prepares the rows may take its arrays.
    kept: structuredClone({ frame: state.frame, basis, origins }),
  };
}

/** `take` copies the columns, before this returns. */
export async function refitState(
  state: ModelState,
  take: () => Snapshot,
  given: RefitOptions,
  finish: (state: ModelState) => Steps<Model>,
): Promise<Model> {
  const options = refitOptions(state, given);
  const { chosen, trace } = state.facts;
  return runFit(take, {
    options,
    cautions: [],
    estimator: { ...scvc, estimate: keptEstimate(state) },
    place: (snapshot) => reprojected(snapshot, state),
    amend: (encoding) => keptRequest(state, encoding),
    finish: (made) => {
      const keptFrom = refittable(state).fitness.rows;
      return finish({ ...made, facts: { ...made.facts, chosen, trace, keptFrom } });
    },
  });
}
