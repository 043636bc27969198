import type { Handle } from '../../native/operations';
import type { Session } from '../../runtime/session';
import type { Options } from '../../design/options';
import type { Prepared } from '../../prepare/prepared';
import type { Candidate } from './candidates';
import type { Fixed } from './search';
import type { Warning } from '../../base/types';

/** What both forms of SCVC work with. */
export interface Workspace {
  data: Prepared;
  options: Options;
  session: Session;
  problem: Handle<'problem'>;
  fixed: Fixed;
}

export function capWarnings(
  { converged, iterations }: Pick<Candidate, 'converged' | 'iterations'>,
  { tolerance }: Options,
): Warning[] {
  if (converged) return [];
  const advice = tolerance > 0 ? ", before it converged. Raise 'maxIterations' to go on" : '';
  return [{ code: 'ITERATION_CAP', message: `ADMM stopped at the cap of ${iterations} iterations${advice}.` }];
}
