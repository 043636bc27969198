// The charts of what is the same all over the map: categories, groups, curves, shocks and the third axis.
import type { Curve, Term } from '../../base/types';
import { range } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';
import { axisValue, readingOf } from '../../summary/course';
import { categoryOf } from '../../summary/describe';
import { dayOf } from '../../summary/effects';
import { DEPTH } from '../../table/names';
import { explainedLabel } from './labels';
import type { Chart } from './payload';

const NORMAL_QUANTILE = 1.96;

function bandOf(values: Float64Array, errors: Float64Array, inUnit = (value: number) => value) {
  const [low, y, high] = [-NORMAL_QUANTILE, 0, NORMAL_QUANTILE].map((z) =>
    Array.from(values, (value, at) => inUnit(value + z * errors[at])),
  );
  return { low, y, high };
}

const unasked = ({ added }: FitRecord, kind: FitRecord['added'][number]) =>
  added.includes(kind) ? ' The data clearly show it, so the fit added it.' : '';

/** One number with its 95% interval or, where it varies, its median and its range over the map. */
function spanOf({ global, coefficients, standardErrors }: Term): number[] {
  const sorted = coefficients.filter(Number.isFinite).sort();
  const middle = sorted[sorted.length >> 1];
  const reach = NORMAL_QUANTILE * (standardErrors?.find(Number.isFinite) ?? 0);
  return [middle, ...(global ? [middle - reach, middle + reach] : range(sorted))];
}

function categoryChart({ column, level }: FitRecord['referenceLevels'][number], record: FitRecord): Chart {
  const dummies = record.terms.filter(({ name }) => categoryOf(name, record)?.column === column);
  const [y, low, high] = [0, 1, 2].map((part) => [0, ...dummies.map((term) => spanOf(term)[part])]);
  const lines = dummies.every(({ global }) => global)
    ? 'Lines are 95% intervals.'
    : 'It varies: a dot is the median over the map, and a line the range.';
  return {
    kind: 'levels',
    title: `Effect of ${column}`,
    caption: `How far each level of ${column} moves ${explainedLabel(record)}, against ${level}. ${lines}`,
    along: column,
    quantity: `difference from ${level}`,
    x: [level, ...dummies.map(({ name }) => categoryOf(name, record)!.level)],
    ...{ y, low, high },
  };
}

function curveChart({ name, x, effect, standardErrors }: Curve, record: FitRecord): Chart {
  const bend = record.terms.some((term) => term.name === name && !term.global);
  const explained = explainedLabel(record);
  return {
    kind: 'line',
    title: `${bend ? 'Bend' : 'Curve'} of ${name}`,
    caption: `What ${name} adds to ${explained}${bend ? ' beside its varying slope' : ''}, with a 95% band.${unasked(record, 'curves')}`,
    along: name,
    quantity: `effect on ${explained}`,
    x: [...x],
    ...bandOf(effect, standardErrors),
  };
}

function shiftChart({ name, levels, effects }: NonNullable<FitRecord['shifts']>[number], record: FitRecord): Chart {
  const explained = explainedLabel(record);
  const shared = { along: name, quantity: `shift of ${explained}`, y: [...effects] };
  if (Array.isArray(levels)) {
    const caption = `How far each level of ${name} shifts ${explained}. A level with few rows is drawn towards 0.`;
    return { ...shared, kind: 'levels', title: `Shifts of ${name}`, caption, x: levels };
  }
  const caption = `What all rows with one value of ${name} share, beside its slope.${unasked(record, 'shocks')}`;
  return { ...shared, kind: 'stems', title: `Shocks of ${name}`, caption, x: [...levels] };
}

export function effectCharts(record: FitRecord): Chart[] {
  const { referenceLevels, curves = [], shifts = [] } = record;
  return [
    ...curves.map((curve) => curveChart(curve, record)),
    ...referenceLevels.map((reference) => categoryChart(reference, record)),
    ...shifts.map((shift) => shiftChart(shift, record)),
  ];
}

function levelCharts(record: FitRecord): Chart[] {
  const { axis, times, terms, season } = record;
  if (!axis || !times) return [];
  const { name, unit, of } = readingOf(record);
  const held = terms.length > 1 ? ' Each location keeps its mean covariates.' : '';
  return [
    {
      kind: 'line',
      title: `Level over the whole map, by ${axis.name}`,
      caption: `The mean of ${explainedLabel(record)} over the fitted locations at each ${axis.kind}${name === record.response ? '' : ', turned back into its own unit'}, with a 95% band.${held}${season ? ' It includes the cycle.' : ''}`,
      along: axis.name,
      scale: axis.dates ? 'dates' : DEPTH.test(axis.name) && axis.firsts[0] >= 0 ? 'downward' : undefined,
      quantity: name.replace(/^the typical/, 'typical') + (unit ? ` (${unit})` : ''),
      x: [...axis.firsts],
      labels: Array.from(axis.firsts, (time) => axisValue(axis, time)),
      ...bandOf(times.level(), times.standardErrors(), of),
    },
  ];
}

function cycleCharts(record: FitRecord): Chart[] {
  const { season, axis } = record;
  if (!season || !axis) return [];
  const shares = Array.from(season, (_, part) => (part + 0.5) / season.length);
  const [explained, period] = [explainedLabel(record), axis.dates ? 'year' : `unit of ${axis.name}`];
  return [
    {
      kind: 'line',
      title: axis.dates ? 'Yearly cycle' : 'Cycle',
      caption: `What the cycle adds to ${explained} within each ${period}.${unasked(record, 'cycle')}`,
      along: axis.dates ? 'time of year' : `share of a ${period}`,
      scale: axis.dates && 'months',
      quantity: `effect on ${explained}`,
      x: shares,
      labels: axis.dates && shares.map((share) => dayOf(share, { month: 'long', day: 'numeric' })),
      y: [...season],
    },
  ];
}

export const axisCharts = (record: FitRecord): Chart[] => [...levelCharts(record), ...cycleCharts(record)];
