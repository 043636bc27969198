// A model's two ways to predict: on the calling thread, and off the event loop.
import { Session } from '../runtime/session';
import { lazily, runTask, runTaskNow, type Task } from '../runtime/tasks';
import * as is from '../base/checks';
import { CHECKS as FIT_CHECKS } from '../design/options';
import { cores } from '../runtime/machine';
import { encode, type Snapshot, snapshotToPredict } from '../design/design';
import type { Caution } from '../base/cautions';
import type { Model, Prediction, PredictOptions, Warning } from '../base/types';
import { inBatches } from './batches';
import { reprojected } from './placing';
import { predictor } from './predict';
import type { ModelState } from './state';
import { workingColumns } from './terms';

const CHECKS = {
  level: is.number('a number between 0 and 1', (level) => level > 0 && level < 1),
  missing: FIT_CHECKS.missing,
  dateOrder: FIT_CHECKS.dateOrder,
};

export const PREDICT_CHECKS = { ...CHECKS, threads: FIT_CHECKS.threads, signal: FIT_CHECKS.signal };

/** `word` gives a warning its sentence. */
export function predictions(
  state: ModelState,
  word: (caution: Caution) => Warning,
): Pick<Model, 'predict' | 'predictAsync'> {
  const built = lazily(() => predictor(state));

  function* task(snapshot: Snapshot, options: PredictOptions): Task<Prediction> {
    const { level = 0.95, missing = state.missing, dateOrder } = options;
    const design = yield* encode(yield* reprojected(snapshot, state), { missing, dateOrder });
    const predict = yield* built();
    const predicted = yield* inBatches(design, (batch) => predict(batch, level));
    return { ...predicted, warnings: design.cautions.map(word) };
  }

  return {
    predict(table, options = {}) {
      const checked = is.checkAll(CHECKS, options);
      return runTaskNow(task(snapshotToPredict(table, state.encoding), checked));
    },
    async predictAsync(table, options = {}) {
      const checked = is.checkAll(PREDICT_CHECKS, options);
      const snapshot = snapshotToPredict(table, state.encoding);
      const session = new Session(Math.min(checked.threads ?? Infinity, cores()), checked.signal);
      // Predicting a row takes about a hundredth of the work of fitting one.
      session.weight = (snapshot.axes[0].cells.length * workingColumns(state).p) / 100;
      try {
        return await runTask(task(snapshot, checked), session);
      } finally {
        session.close();
      }
    },
  };
}
