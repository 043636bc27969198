// What a fit found of zones, groups, curves and the third axis, in sentences and tables.
import { chance, count, figure, pStatement, SIGNIFICANT } from '../base/figures';
import { tabulateFirst } from '../base/tabulate';
import type { Zones } from '../base/types';
import type { Axis } from '../design/design';
import { range } from '../geometry/frame';
import { fromYears } from '../table/dates';
import type { Description, TermDescription } from './describe';

const BORDERS_TOLD = 2;

/** A value of the third axis, as the user wrote it. */
export const axisValue = ({ dates }: Axis, value: number): string => (dates ? fromYears(value) : figure(value, 7));

/** The largest first. */
const clearBorders = ({ borders }: Zones) =>
  borders.filter(({ pValue }) => pValue < SIGNIFICANT).sort((a, b) => Math.abs(b.jump) - Math.abs(a.jump));

function zoneFinding({ name }: TermDescription, zones: Zones, column: string): string {
  const subject = name === 'intercept' ? 'the level' : `the slope of ${name}`;
  const p = pStatement(zones.pValue);
  if (zones.pValue >= SIGNIFICANT) return `The zones of ${column} show no clear difference in ${subject} (${p}).`;
  const clear = clearBorders(zones);
  const told = clear.slice(0, BORDERS_TOLD).map(({ zones: [from, to], jump, standardError }) => {
    const change = `${jump < 0 ? 'falls' : 'rises'} by ${figure(Math.abs(jump), 3)}`;
    return `From ${from} to ${to} ${subject} ${change} (SE ${figure(standardError, 2)}).`;
  });
  return [
    `The zones of ${column} differ in ${subject}, with an SD of ${figure(zones.sd, 3)} (${p}).`,
    `It jumps clearly at ${clear.length || 'none'} of their ${count(zones.borders.length, 'border')}.`,
    ...told,
  ].join(' ');
}

const ADDED = {
  curves: ['curves', 'curves: []'],
  shocks: ['shocks', 'shocks: []'],
  cycle: ['a yearly cycle', 'cycle: false'],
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
  const month = (share: number) =>
    new Date(share * 365 * 864e5).toLocaleString('en', { month: 'long', timeZone: 'UTC' });
  const [lowest, highest] = [swing.lowest, swing.highest].map((share) =>
    dates ? `in ${month(share)}` : `at ${figure(share, 2)}`,
  );
  return [
    `Within each ${dates ? 'year' : 'unit of time'} the level is lowest ${lowest}, and ${figure(swing.size, 3)} higher ${highest}.`,
  ];
}

export function effectFindings({
  zones,
  groups = [],
  shocks = [],
  curves = [],
  axis,
  terms,
  added,
}: Description): string[] {
  const curveFinding = ({ name, x, effect }: (typeof curves)[number]) => {
    const [low, high] = range(effect).map((end) => figure(x[effect.indexOf(end)], 3));
    const size = figure(Math.max(...effect) - Math.min(...effect), 3);
    return terms.some((term) => term.name === name && term.global)
      ? `The effect of ${name} is lowest at ${low}, and ${size} higher at ${high}.`
      : `Beside its varying slope, the effect of ${name} bends: the bend is lowest at ${low}, and ${size} higher at ${high}.`;
  };
  return [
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
    ...(axis
      ? [
          `Over the whole map, the level follows a trend in ${axis.name} with an SD of ${figure(axis.trendDeviation, 3)}, ` +
            `and each ${axis.kind} departs from it with an SD of ${figure(axis.levelDeviation, 3)}.`,
        ]
      : []),
  ];
}

export function zoneTable({ name, zones }: TermDescription): string[] {
  const clear = zones ? clearBorders(zones) : [];
  if (clear.length === 0) return [];
  const rows = clear.map(({ zones: ends, jump, standardError, pValue }) => [
    ends.join(' to '),
    figure(jump),
    figure(standardError),
    chance(pValue),
  ]);
  return [`Clear jumps of ${name} between zones`, ...tabulateFirst(['zones', 'jump', 'SE', 'adjusted p'], rows)];
}
