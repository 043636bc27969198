// How the fit misses its rows, for the page.
import { jStat } from 'jstat';
import { count } from '../../base/figures';
import type { FitRecord } from '../../model/record';
import { responseLabel } from './labels';
import { pack, packMeans } from './packing';
import type { Chart, Layer, Payload } from './payload';

const SCALINGS = {
  poisson: ', over the root of fitted',
  tweedie: ', scaled as its spread grows with fitted',
  binomial: '',
};

/** By input row. The default fit all but passes through its rows, so there each is predicted without its location. */
function residualsOf(record: FitRecord) {
  const { fitted, residuals, counting, leftOut, rows } = record;
  if (leftOut?.standardized) {
    const values = new Float64Array(fitted.length).fill(NaN);
    leftOut.standardized.forEach((value, at) => (values[leftOut.rows[at]] = value));
    const sample =
      leftOut.rows.length < rows
        ? ` A sample of ${count(leftOut.rows.length, 'row')} was tried; the rest is grey.`
        : '';
    const meaning = `Observed minus what the other rows predict, in standard deviations of that prediction's error.${sample}`;
    return { values, title: 'Leave-one-out residuals', key: 'standardized residual', meaning };
  }
  // Otherwise the map would show only where the counts are large.
  const power = record.power ?? Number(counting?.family === 'poisson');
  return {
    values: residuals.map((residual, row) => residual / fitted[row] ** (power / 2)),
    title: 'Residuals',
    key: counting ? 'residual' : `residual of ${responseLabel(record)}`,
    meaning: `Observed minus fitted${counting ? SCALINGS[counting.family] : ''}, averaged at each location.`,
  };
}

/** `sites` and `visits` are the rows of each. */
export function residualLayer(record: FitRecord, sites: number[][], visits?: number[][]): Layer {
  const { values, ...words } = residualsOf(record);
  return {
    name: 'residual',
    words: { ...words, heading: 'Fit', value: 'residual' },
    values: packMeans(sites, values),
    visits: visits && { values: packMeans(visits, values) },
    sampled: record.leftOut?.standardized && record.leftOut.rows.length < record.rows,
  };
}

export function quantileCharts({ leftOut, counting }: FitRecord): Chart[] {
  const sorted = leftOut?.standardized?.filter(Number.isFinite).sort();
  if (!sorted?.length) return [];
  return [
    {
      kind: 'quantiles',
      title: 'Quantiles of the leave-one-out residuals',
      caption:
        `Dots follow the line where the errors are ${counting ? 'as the family expects' : 'normal'}, and of the size that the fit claims. ` +
        'Ends that are steeper than the line are heavy tails.',
      along: 'normal quantile',
      quantity: 'standardized residual',
      x: Array.from(sorted, (_, rank) => Number(jStat.normal.inv((rank + 0.5) / sorted.length, 0, 1).toFixed(3))),
      y: Array.from(sorted, (value) => Number(value.toFixed(3))),
    },
  ];
}

/** Dots of 0 and 1 would lie on two lines, so such rows are averaged in groups of like probability. */
export function observedAndFitted(record: FitRecord, drawn: number[]): Pick<Payload, 'groups' | 'fitted' | 'observed'> {
  const { leftOut, counting } = record;
  const tried = leftOut?.rows ?? drawn;
  const fitted = leftOut?.predicted ?? drawn.map((row) => record.fitted[row]);
  const observed = Array.from(tried, (row) => record.fitted[row] + record.residuals[row]);
  if (counting?.family !== 'binomial' || counting.size !== undefined || counting.shares) {
    return { fitted: pack([...fitted]), observed: pack(observed) };
  }
  const sorted = [...tried.keys()].sort((a, b) => fitted[a] - fitted[b]);
  const groups = Math.ceil(Math.cbrt(2 * sorted.length));
  const startOf = (group: number) => Math.floor((group * sorted.length) / groups);
  const members = Array.from({ length: groups }, (_, group) => sorted.slice(startOf(group), startOf(group + 1)));
  return { groups, fitted: packMeans(members, fitted), observed: packMeans(members, observed) };
}
