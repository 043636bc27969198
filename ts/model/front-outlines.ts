// Fronts in a few numbers each.
import { quantile } from '../base/quantile';
import type { Front, Term } from '../base/types';
import { type Extent, extentOf } from './extent';
import { isAbrupt } from './fronts';
import type { FitRecord } from './record';
import { LIKELY } from './stretches';

/** Rows times varying terms. Seeking fronts in so many holds up a summary for some seconds. */
const MOST_VALUES = 100_000;

export interface FrontOutline extends Extent {
  /** Medians along it. */
  gradient: number;
  width: number;
  support: number;
  /** Whether the rows are too far apart, or too noisy, to tell it from a step. */
  abrupt: boolean;
  time?: number;
}

/** Whether the summary and the report do. */
export const seeksFronts = ({ rows, terms }: FitRecord) =>
  rows * terms.filter(({ global }) => !global).length <= MOST_VALUES;

export const outlineOf = ({ space, axis }: FitRecord, front: Front): FrontOutline => ({
  ...extentOf({ space, x: front.x, y: front.y }, [...front.x.keys()]),
  gradient: quantile(front.gradient, 0.5),
  width: quantile(front.width, 0.5),
  support: front.support,
  abrupt: isAbrupt(front),
  ...(axis && { time: front.time }),
});

export const frontOutlines = (record: FitRecord, { fronts }: Term): FrontOutline[] | undefined =>
  fronts?.filter(({ support }) => support >= LIKELY).map((front) => outlineOf(record, front));
