import type { Handle } from '../native/operations';
import type { Session } from '../native/session';
import type { Options } from '../options/resolve';
import type { Prepared } from '../prepare/prepared';
import type { Candidate, Candidates } from '../tuning/candidates';
import type { Fixed } from '../tuning/search';
import type { Warning } from '../types';

/** What both forms of SCVC work with. */
export interface Workspace {
  data: Prepared;
  options: Options;
  session: Session;
  problem: Handle<'problem'>;
  candidates: Candidates;
  fixed: Fixed;
}

export function capWarnings({ converged, iterations }: Candidate, { tolerance }: Options): Warning[] {
  if (converged) return [];
  const advice = tolerance > 0 ? ", before it converged. Raise 'maxIterations' to go on" : '';
  return [{ code: 'ITERATION_CAP', message: `ADMM stopped at the cap of ${iterations} iterations${advice}.` }];
}
