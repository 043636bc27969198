// Joint draws of new rows' links. See cpp/kriging/draws.h.
import type { Design } from '../design/design';
import { basisAt } from '../geometry/basis';
import { addon } from '../native/addon';
import type { Handle } from '../native/operations';
import { workingTime } from '../prepare/axis';
import { effectRows } from '../prepare/effect-columns';
import { call, type Task } from '../runtime/tasks';
import { eachBatch } from './batches';
import { outOfRange, type Predictor, type Working } from './predict';
import type { KrigedExtension } from './state';

/** As `kDrawsAtOnce`, in cpp/kriging/normals.h. */
const DRAWS_AT_ONCE = 16;
/** Of the links that are held at once, unless one set of draws has more. */
const MOST_LINKS = 2 ** 22;
/** A millisecond or two of work. */
const LINKS_IN_A_STEP = 2 ** 14;

export interface DrawPlan {
  count: number;
  seed: number;
  threads: number;
}

/** New rows, as a prediction reads them. */
export interface NewRows {
  predictor: Predictor;
  design: Design;
  /** By input row, in working units. */
  weights?: Float64Array;
}

/** Is told of each batch of rows, in any order, and returns what takes that batch's links in one draw. */
export type Receiver = (batch: Design, working: Working, index: number) => (links: Float64Array, draw: number) => void;

function* targetsOf(extension: KrigedExtension, kriging: Handle<'kriging'>, design: Design, working: Working) {
  const { points, sites, rows, rowAt } = working;
  const plan = extension.effects?.plan;
  const unseen: [entry: number, key: number][] = [];
  const effects = plan && (yield* effectRows(plan, sites.length, rowAt, design, (...entry) => unseen.push(entry)));
  const strangers = effects && new Int32Array(effects.columns.length);
  for (const [entry, key] of unseen) strangers![entry] = key;
  const times = plan?.axis && design.times?.map((value) => workingTime(plan.axis!, value));
  const basis = basisAt(extension.basis, points);
  return yield* call('targets', { kriging, points, basis, nearest: sites, effects, times, rows, strangers });
}

/** Hands every draw of every batch to the receiver, in a fixed order. */
export function* drawLinks(
  extension: KrigedExtension,
  { predictor, design, weights }: NewRows,
  { count, seed, threads }: DrawPlan,
  receiver: Receiver,
): Task<void> {
  const rows = design.rows.length;
  if (rows === 0) return;
  const held: Handle<string>[] = [];
  try {
    const kriging = yield* predictor.kriging();
    const batches: { targets: Handle<'targets'>; length: number; receive: ReturnType<Receiver> }[] = [];
    yield* eachBatch(design, function* (batch, index) {
      const working = yield* predictor.at(batch, weights);
      const infinite = working.means.findIndex((mean, i) => !Number.isFinite(mean + working.variances[i]));
      if (infinite >= 0) throw outOfRange(batch.rows[infinite]);
      const targets = yield* targetsOf(extension, kriging, batch, working);
      held.push(targets);
      batches[index] = { targets, length: batch.rows.length, receive: receiver(batch, working, index) };
    });
    const drawer = yield* call('drawer', { kriging, batches, count, seed: seed | 0 });
    held.push(drawer);

    const atOnce = DRAWS_AT_ONCE * Math.max(1, Math.min(threads, Math.floor(MOST_LINKS / DRAWS_AT_ONCE / rows)));
    for (let draw = 0, work = 0; draw < count;) {
      const links = yield* call('draw', { drawer, first: draw, end: Math.min(count, draw + atOnce) });
      for (let at = 0; at < links.length; draw++) {
        for (const { length, receive } of batches) {
          receive(links.subarray(at, (at += length)), draw);
          if ((work += length) < LINKS_IN_A_STEP) continue;
          work = 0;
          yield;
        }
      }
    }
  } finally {
    for (const handle of held) addon().release(handle);
  }
}
