// From copied columns to a model: the stages that a fit and a refit both go through.
import type { Caution } from '../base/cautions';
import { ScvcError } from '../base/errors';
import { runSteps, type Steps } from '../base/steps';
import type { Model } from '../base/types';
import { type Design, type Encoding, type Snapshot, termsOf } from '../design/design';
import { encode } from '../design/encode';
import { withAdjoining } from '../design/snapshot';
import { requireFamilyFor } from '../design/needed-family';
import type { Options } from '../design/options';
import { perTerm } from '../design/structured-options';
import { defaultKnotCount } from '../geometry/knots';
import { assemble } from '../methods/assemble';
import type { Estimator } from '../methods/common/method';
import type { ModelState } from '../model/state';
import { effectBytes } from '../prepare/effect-columns';
import { prepareAside } from '../prepare/offload';
import type { Request } from '../prepare/prepared';
import { admit, requireMemory } from '../runtime/admission';
import { Session } from '../runtime/session';
import { warningOf } from '../summary/warnings';

interface Job {
  options: Options;
  cautions: Caution[];
  estimator: Estimator;
  finish: (state: ModelState) => Steps<Model>;
  /** Of a refit: brings the rows into the model's reference system, and says what is kept in preparing them. */
  place?: (snapshot: Snapshot) => Steps<Snapshot>;
  amend?: (encoding: Encoding) => Partial<Request>;
}

/** JavaScript's garbage and, on a large table, the heap of the thread that prepares it. Measured. */
const heapBytes = (rows: number) => Math.min(18e6, 2e6 + 2000 * rows);

/** The peak, taking every row for a site of its own. */
function estimateBytes({ encoding, axes }: Snapshot, options: Options, estimator: Estimator): number {
  const rows = axes[0].cells.length;
  const all = termsOf(encoding);
  const globals = all.filter(({ global }) => global).length;
  const terms = all.length - globals;
  const knots = typeof options.knots === 'object' ? options.knots.x.length : (options.knots ?? defaultKnotCount(rows));
  const basisSize = estimator.spline ? knots + 3 : 1;
  // Geometry; copies of the table and the basis; the covariances, here and in the addon.
  const perRow = 500 + 80 * all.length + 16 * basisSize + 8 * terms * (terms + 2 * globals);
  return (
    heapBytes(rows) +
    rows * perRow +
    effectBytes(encoding, rows, terms) +
    estimator.bytes({ rows, terms, globals, basisSize }, options)
  );
}

function requestOf(design: Design, { encoding }: Snapshot, options: Options, { spline }: Estimator): Request {
  const { method, response, standardize, knots, graph } = options;
  const refined = method === 'scvc' && options.refine;
  return {
    ...{ design, encoding, response, standardize, knots, graph },
    familyGiven: options.given.includes('family'),
    spline,
    strips: refined,
    dropVoids: refined,
    shiftOrigins: refined && standardize,
    closeGaps: refined && standardize && typeof knots !== 'object',
    resistance: refined ? options.outliers : 'none',
  };
}

async function run(taken: Snapshot, job: Job, session: Session): Promise<Model> {
  const { signal } = session;
  const { options, cautions, estimator } = job;
  const { encoding } = taken;
  requireMemory(estimateBytes(taken, options, estimator));
  const snapshot = job.place ? await runSteps(job.place(taken), signal) : taken;
  const design = await runSteps(encode(await withAdjoining(snapshot, signal), options), signal);
  if (!options.given.includes('family')) requireFamilyFor(options.response, design.outcomes);
  const varying = termsOf(encoding).flatMap(({ name, global }) => (global ? [] : [name]));
  for (const option of ['lambda', 'smoothing'] as const) perTerm(options[option], option, varying);

  session.weight = design.rows.length * varying.length;
  // Again, now that the categories' levels are known.
  const { spare, leave } = await admit(estimateBytes(snapshot, options, estimator), session.weight, signal);
  try {
    session.memory = spare;
    session.report(0, 'preparing');
    const data = await prepareAside(
      { ...requestOf(design, snapshot, options, estimator), ...job.amend?.(encoding) },
      signal,
    );
    session.report(0.02);
    const estimate = await estimator.estimate(data, options, session);
    const state = await runSteps(
      assemble(data, estimate, { options, encoding, inputRows: design.inputRows, cautions, word: warningOf }),
      signal,
    );
    const model = await runSteps(job.finish(state), signal);
    session.report(1);
    signal.throwIfAborted();
    return model;
  } finally {
    void session.idle().then(leave);
  }
}

/** `take` copies the columns, before this returns. */
export async function runFit(take: () => Snapshot, job: Job): Promise<Model> {
  const { threads, signal, onProgress } = job.options;
  const session = new Session(threads, signal, onProgress);
  try {
    session.signal.throwIfAborted();
    return await run(take(), job, session);
  } catch (error) {
    if (error !== session.signal.reason && /allocation failed/.test((error as Error | undefined)?.message ?? '')) {
      throw new ScvcError('OUT_OF_MEMORY', 'The fit ran out of memory.', { cause: error });
    }
    throw error;
  } finally {
    session.close();
  }
}
