// What a fit found of zones, groups, curves and the third axis, in sentences and tables.
import { count, figure, pStatement, SIGNIFICANT } from '../base/figures';
import { paragraph, type Phrase, say } from '../base/mentions';
import type { Zones } from '../base/types';
import { range } from '../geometry/frame';
import { courseFinding } from './course';
import type { Description, TermDescription } from './describe';

const BORDERS_TOLD = 2;

/** A share of the year, in words. */
export const dayOf = (share: number, parts: Intl.DateTimeFormatOptions): string =>
  new Date(share * 365 * 864e5).toLocaleString('en', { ...parts, timeZone: 'UTC' });

/** The largest first. */
export const clearBorders = ({ borders }: Zones) =>
  borders.filter(({ pValue }) => pValue < SIGNIFICANT).sort((a, b) => Math.abs(b.jump) - Math.abs(a.jump));

function zoneFinding({ name }: TermDescription, zones: Zones, column: string): Phrase {
  const subject = name === 'intercept' ? 'the level' : `the slope of ${name}`;
  const p = pStatement(zones.pValue);
  if (zones.pValue >= SIGNIFICANT) return `The zones of ${column} show no clear difference in ${subject} (${p}).`;
  const clear = clearBorders(zones);
  const told = clear.slice(0, BORDERS_TOLD).map(({ zones: [from, to], jump, standardError }) => {
    const change = `${jump < 0 ? 'falls' : 'rises'} by ${figure(Math.abs(jump), 3)}`;
    const border = { text: `${from} to ${to}`, target: { term: name, zones: [from, to] as const } };
    return say`From ${border} ${subject} ${change} (SE ${figure(standardError, 2)}).`;
  });
  return paragraph([
    `The zones of ${column} differ in ${subject}, with an SD of ${figure(zones.sd, 3)} (${p}).`,
    `It jumps clearly at ${clear.length || 'none'} of their ${count(zones.borders.length, 'border')}.`,
    ...told,
  ]);
}

const ADDED = {
  curves: ['curves', 'curves to [] (--curves none)'],
  shocks: ['shocks', 'shocks to [] (--shocks none)'],
  cycle: ['a yearly cycle', 'cycle to false (--no-cycle)'],
};

function addedFinding(added: Description['added']): string[] {
  const [kinds, options] = [0, 1].map((part) =>
    new Intl.ListFormat('en').format(added.map((kind) => ADDED[kind][part])),
  );
  return added.length > 0
    ? [`The data clearly show ${kinds}, which the fit added. To leave that out, set ${options}.`]
    : [];
}

function cycleFinding({ swing, dates }: NonNullable<Description['axis']>): string[] {
  if (!swing) return [];
  const [lowest, highest] = [swing.lowest, swing.highest].map((share) =>
    dates ? `in ${dayOf(share, { month: 'long' })}` : `at ${figure(share, 2)}`,
  );
  return [
    `Within each ${dates ? 'year' : 'unit of time'} the level is lowest ${lowest}, and ${figure(swing.size, 3)} higher ${highest}.`,
  ];
}

export function effectFindings(fit: Description): Phrase[] {
  const { zones, groups = [], shocks = [], curves = [], axis, terms, added } = fit;
  const curveFinding = ({ name, x, effect }: (typeof curves)[number]) => {
    const [low, high] = range(effect).map((end) => figure(x[effect.indexOf(end)], 3));
    const size = figure(Math.max(...effect) - Math.min(...effect), 3);
    return terms.some((term) => term.name === name && term.global)
      ? `The effect of ${name} is lowest at ${low}, and ${size} higher at ${high}.`
      : `Beside its varying slope, the effect of ${name} bends: the bend is lowest at ${low}, and ${size} higher at ${high}.`;
  };
  return [
    ...(axis?.course ? [courseFinding(axis.course, axis, fit)] : []),
    ...terms.flatMap((term) => (zones && term.zones ? [zoneFinding(term, term.zones, zones.name)] : [])),
    ...groups.map(
      ({ name, levels, sd }) =>
        `The ${count(levels, 'level')} of ${name} shift the response with an SD of ${figure(sd, 3)}.`,
    ),
    ...addedFinding(added),
    ...shocks.map(
      ({ name, values, sd }) =>
        `Rows with one of the ${values} values of ${name} share a shock, with an SD of ${figure(sd, 3)}.`,
    ),
    ...curves.map(curveFinding),
    ...(axis ? cycleFinding(axis) : []),
  ];
}
