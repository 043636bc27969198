// A model's two ways to predict: on the calling thread, and off the event loop.
import type { Caution } from '../base/cautions';
import * as is from '../base/checks';
import type { ScvcError } from '../base/errors';
import type { Model, Prediction, PredictOptions, Warning } from '../base/types';
import { encode, snapshotToPredict } from '../design/design';
import { CHECKS as FIT_CHECKS } from '../design/options';
import { cores } from '../runtime/machine';
import { Session } from '../runtime/session';
import { lazily, runTask, runTaskNow, type Task } from '../runtime/tasks';
import { readableNumbers } from '../table/columns';
import { type Cells, openTable } from '../table/source';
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

/** The fit's column of weights, if the new table has it. */
function weightCells(table: unknown, { facts, weightUnit }: ModelState): Cells | undefined {
  if (facts.weights === undefined || weightUnit === undefined) return undefined;
  try {
    return openTable(table).read(facts.weights, "'weights'");
  } catch (error) {
    if ((error as ScvcError).code === 'UNKNOWN_COLUMN') return undefined;
    throw error;
  }
}

/** `word` gives a warning its sentence. */
export function predictions(
  state: ModelState,
  word: (caution: Caution) => Warning,
): Pick<Model, 'predict' | 'predictAsync'> {
  const built = lazily(() => predictor(state));

  const take = (table: unknown) => ({
    snapshot: snapshotToPredict(table, state.encoding),
    cells: weightCells(table, state),
  });
  function* task({ snapshot, cells }: ReturnType<typeof take>, options: PredictOptions): Task<Prediction> {
    const { level = 0.95, missing = state.missing, dateOrder } = options;
    const design = yield* encode(yield* reprojected(snapshot, state), { missing, dateOrder });
    // A row with no positive weight is taken for an average one.
    const weights =
      cells && (yield* readableNumbers(cells)).map((weight) => (weight > 0 ? weight / state.weightUnit! : 1));
    const predict = yield* built();
    const predicted = yield* inBatches(design, (batch) => predict(batch, level, weights));
    return { ...predicted, warnings: design.cautions.map(word) };
  }

  return {
    predict(table, options = {}) {
      const checked = is.checkAll(CHECKS, options);
      return runTaskNow(task(take(table), checked));
    },
    async predictAsync(table, options = {}) {
      const checked = is.checkAll(PREDICT_CHECKS, options);
      const taken = take(table);
      const session = new Session(Math.min(checked.threads ?? Infinity, cores()), checked.signal);
      // Predicting a row takes about a hundredth of the work of fitting one.
      session.weight = (taken.snapshot.axes[0].cells.length * workingColumns(state).p) / 100;
      try {
        return await runTask(task(taken, checked), session);
      } finally {
        session.close();
      }
    },
  };
}
