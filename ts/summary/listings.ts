// Each term's clusters, borders and fronts, as tables. The summary gives their first rows, and the report all.
import { chance, count, figure, fixed, interval } from '../base/figures';
import type { Listing } from '../base/mentions';
import { tabulate } from '../base/tabulate';
import { axisValue } from './course';
import type { Description, TermDescription } from './describe';
import { clearBorders } from './effects';
import { meetingAt, ranked, toldBorders } from './findings';
import { toldFronts } from './fronts';

const ROWS_SHOWN = 10;

const zoneListing = ({ name: term, zones }: TermDescription, title: string): Listing => ({
  title: `Clear jumps of ${title} between zones`,
  heading: ['zones', 'jump', 'SE', 'adjusted p'],
  rows: (zones ? clearBorders(zones) : []).map(({ zones: ends, jump, standardError, pValue }) => ({
    cells: [ends.join(' to '), figure(jump), figure(standardError), chance(pValue)],
    target: { term, zones: ends },
  })),
});

function clusterListing(description: TermDescription, title: string, coordinates: string[]): Listing {
  const { name: term, clusters = [], borders = [] } = description;
  const cited = new Set(toldBorders(borders).flatMap((border) => border.clusters));
  const rankOf = (cluster: number) => Number(cluster >= ROWS_SHOWN - cited.size && !cited.has(cluster));
  // Those that the findings name are among the first, however small.
  const ordered = clusters.length < 2 ? [] : clusters.toSorted((a, b) => rankOf(a.cluster) - rankOf(b.cluster));
  return {
    title: `Clusters of ${title}`,
    heading: ['cluster', 'rows', ...coordinates, 'mean', 'coefficient'],
    rows: ordered.map(({ cluster, rows, x, y, coefficient: { min, mean, max } }) => ({
      cells: [String(cluster), String(rows), interval(...x), interval(...y), figure(mean), interval(min, max)],
      target: { term, cluster },
    })),
    rest: (first) => {
      const rows = ordered.slice(first).reduce((sum, cluster) => sum + cluster.rows, 0);
      return `and ${count(ordered.length - first, 'smaller cluster')}, with ${count(rows, 'row')}`;
    },
  };
}

const borderListing = (term: TermDescription, title: string): Listing => ({
  title: `Borders of ${title}`,
  heading: ['clusters', 'jump', 'SE', 'support'],
  rows: ranked(term.borders ?? []).map((border) => {
    const meeting = meetingAt(term, border);
    return {
      cells: [
        border.clusters.join(' to '),
        figure(border.jump),
        figure(border.standardError),
        fixed(border.support, 2),
      ],
      target: meeting && { term: term.name, x: meeting.x, y: meeting.y },
    };
  }),
});

const stretchListing = ({ name: term, stretches = [] }: TermDescription, title: string, axes: string[]): Listing => ({
  title: `Borders of ${title} that close no region`,
  heading: ['pairs', ...axes, 'jump', 'support'],
  rows: stretches.map(({ pairs, x, y, jump, support }) => ({
    cells: [String(pairs), interval(...x), interval(...y), figure(jump), fixed(support, 2)],
    target: { term, x, y },
  })),
});

const frontListing = (term: TermDescription, title: string, { coordinates, axis, space }: Description): Listing => ({
  title: `Fronts of ${title}`,
  heading: [
    'rank',
    ...(axis ? [axis.name] : []),
    ...coordinates,
    ...(space === 'lonlat' ? ['change a km', 'width, km'] : ['steepness', 'width']),
    'support',
  ],
  rows: toldFronts(term).map(({ x, y, time, gradient, width, support }, at) => ({
    cells: [
      String(at + 1),
      ...(axis ? [axisValue(axis, time!)] : []),
      interval(...x),
      interval(...y),
      figure(gradient, 3),
      figure(width, 3),
      fixed(support, 2),
    ],
    target: { term: term.name, x, y, time },
  })),
});

/** Of a varying term. */
export function listingsOf(term: TermDescription, fit: Description): Listing[] {
  const { terms, response, coordinates } = fit;
  const title = terms.length === 1 ? response : term.name;
  return [
    zoneListing(term, title),
    clusterListing(term, title, coordinates),
    borderListing(term, title),
    stretchListing(term, title, coordinates),
    frontListing(term, title, fit),
  ].filter(({ rows }) => rows.length > 0);
}

export function firstLines({ title, heading, rows, rest }: Listing): string[] {
  const shown = rows.slice(0, ROWS_SHOWN).map(({ cells }) => cells);
  const more = rest?.(ROWS_SHOWN) ?? `and ${rows.length - ROWS_SHOWN} more, which the report and --json list`;
  return [title, ...tabulate(heading, shown), ...(rows.length > ROWS_SHOWN ? [more] : [])];
}
