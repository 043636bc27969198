// What a model says of new rows: predictions, on the calling thread or off the event loop, and draws and totals.
import type { Caution } from '../base/cautions';
import * as is from '../base/checks';
import type { ScvcError } from '../base/errors';
import type { FitOptions, Model, Prediction, PredictOptions, Warning } from '../base/types';
import { encode } from '../design/encode';
import { snapshotToPredict } from '../design/snapshot';
import { CHECKS as FIT_CHECKS } from '../design/options';
import { cores } from '../runtime/machine';
import { Session } from '../runtime/session';
import { lazily, runTask, runTaskNow, type Task } from '../runtime/tasks';
import { readableNumbers } from '../table/columns';
import { type Cells, checkLengths, openTable } from '../table/source';
import { inBatches } from './batches';
import { drawsOf, totalsOf } from './draws';
import { krigedOnly } from './kriged-extension';
import type { NewRows } from './link-draws';
import { reprojected } from './placing';
import { predictionOf, predictor } from './predict';
import type { ModelState } from './state';
import { summandsOf } from './summands';
import { workingColumns } from './terms';

const READING_CHECKS = { missing: FIT_CHECKS.missing, dateOrder: FIT_CHECKS.dateOrder };
const CHECKS = { ...READING_CHECKS, level: is.number('a number between 0 and 1', (level) => level > 0 && level < 1) };

const ASIDE_CHECKS = { threads: FIT_CHECKS.threads, signal: FIT_CHECKS.signal };
export const PREDICT_CHECKS = { ...CHECKS, ...ASIDE_CHECKS };
const EXPLAIN = { explain: is.flag };

const MOST_DRAWS = 100_000;
const DRAW_CHECKS = {
  ...READING_CHECKS,
  ...ASIDE_CHECKS,
  count: is.integer(1, MOST_DRAWS),
  seed: FIT_CHECKS.seed,
  noise: is.flag,
};
export const TOTAL_CHECKS = {
  ...DRAW_CHECKS,
  ...CHECKS,
  count: is.integer(2, MOST_DRAWS),
  weights: is.name,
  by: is.name,
};

const DRAWS = 200;
/** A standard error is then right to 3%, and the bounds of a 95% interval to an eighth of it. */
const DRAWS_OF_A_TOTAL = 500;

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
): Pick<Model, 'predict' | 'predictAsync' | 'draw' | 'total'> {
  const built = lazily(() => predictor(state));

  const take = (table: unknown) => ({
    snapshot: snapshotToPredict(table, state.encoding),
    cells: weightCells(table, state),
  });
  type Taken = ReturnType<typeof take>;

  function* read({ snapshot, cells }: Taken, { missing = state.missing, dateOrder }: PredictOptions): Task<NewRows> {
    const design = yield* encode(yield* reprojected(snapshot, state), { missing, dateOrder });
    // A row with no positive weight is taken for an average one.
    const weights =
      cells && (yield* readableNumbers(cells)).map((weight) => (weight > 0 ? weight / state.weightUnit! : 1));
    return { design, weights, predictor: yield* built() };
  }

  function* predict(taken: Taken, options: PredictOptions): Task<Prediction> {
    const { level = 0.95, explain = false } = options;
    const { design, weights, predictor } = yield* read(taken, options);
    const predicted = yield* inBatches(design, function* (batch) {
      return yield* predictionOf(state, batch, yield* predictor.at(batch, weights), { level, explain });
    });
    return { ...predicted, warnings: design.cautions.map(word) };
  }

  /** `effort` is in predictions of those rows. */
  async function aside<T>(
    { snapshot }: Taken,
    { threads = Infinity, signal }: Pick<FitOptions, 'threads' | 'signal'>,
    effort: number,
    task: (threads: number) => Task<T>,
  ): Promise<T> {
    const session = new Session(Math.min(threads, cores()), signal);
    // Predicting a row takes about a hundredth of the work of fitting one.
    session.weight = (effort * snapshot.axes[0].cells.length * workingColumns(state).p) / 100;
    try {
      return await runTask(task(session.threads), session);
    } finally {
      session.close();
    }
  }
  const effortOf = (draws: number) => 2 + draws / 100;

  return {
    predict(table, options = {}) {
      const checked = is.checkAll({ ...CHECKS, ...EXPLAIN }, options);
      return runTaskNow(predict(take(table), checked));
    },
    async predictAsync(table, options = {}) {
      const checked = is.checkAll({ ...PREDICT_CHECKS, ...EXPLAIN }, options);
      const taken = take(table);
      return aside(taken, checked, 1, () => predict(taken, checked));
    },
    async draw(table, options = {}) {
      const { count = DRAWS, seed = 1, noise = false, ...checked } = is.checkAll(DRAW_CHECKS, options);
      krigedOnly(state, 'draws');
      const taken = take(table);
      return aside(taken, checked, effortOf(count), function* (threads) {
        return yield* drawsOf(state, yield* read(taken, checked), { count, seed, noise, threads });
      });
    },
    async total(table, options = {}) {
      const checked = is.checkAll(TOTAL_CHECKS, options);
      const { count = DRAWS_OF_A_TOTAL, seed = 1, noise = false, level = 0.95, missing = state.missing } = checked;
      krigedOnly(state, 'totals');
      const [taken, source] = [take(table), openTable(table)];
      const weights = checked.weights === undefined ? undefined : source.read(checked.weights, "'weights'");
      const by = checked.by === undefined ? undefined : source.read(checked.by, "'by'", 'levels');
      checkLengths([taken.snapshot.axes[0], weights, by].filter((cells) => cells !== undefined));
      return aside(taken, checked, effortOf(count), function* (threads) {
        const rows = yield* read(taken, checked);
        const summands = yield* summandsOf(state, { weights, by }, rows.design.inputRows, missing);
        return yield* totalsOf(state, rows, summands, { count, seed, noise, level, threads });
      });
    },
  };
}
