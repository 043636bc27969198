import type { Caution } from '../../base/cautions';
import type { Options } from '../../design/options';
import type { Handle } from '../../native/operations';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import type { Fixed } from './axes';

/** What both forms of SCVC work with. */
export interface Workspace {
  data: Prepared;
  options: Options;
  session: Session;
  problem: Handle<'problem'>;
  fixed: Fixed;
}

export function capCautions(run: { converged: boolean; iterations: number }, { tolerance }: Options): Caution[] {
  return run.converged ? [] : [{ kind: 'admmCapped', iterations: run.iterations, hasTolerance: tolerance > 0 }];
}
