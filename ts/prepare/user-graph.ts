import { ScvcError } from '../base/errors';
import { components, type Graph, makeGraph } from '../geometry/graph';
import { invalid } from '../base/checks';
import type { RowGraph } from '../design/structured-options';
import { list } from '../base/wording';
import type { Prepared } from './prepared';

type Layout = Pick<Prepared, 'points' | 'rowStart' | 'inputRow'>;

function refuseIslands(pairs: Int32Array, { rowStart, inputRow }: Layout, dropped: boolean): void {
  const sets = components(pairs, rowStart.length - 1);
  const parts = new Map<number, number[]>();
  for (let site = 0; site < rowStart.length - 1; site++) {
    const rows = parts.get(sets.find(site)) ?? [];
    for (let r = rowStart[site]; r < rowStart[site + 1]; r++) rows.push(inputRow[r]);
    parts.set(sets.find(site), rows);
  }
  if (parts.size === 1) return;
  const islands = [...parts.values()].sort((a, b) => b.length - a.length).slice(1);
  const named = islands.map((rows) => `{${list(rows.sort((a, b) => a - b))}}`);
  throw new ScvcError(
    'DISCONNECTED_GRAPH',
    `Option 'graph' is not connected${dropped ? ' once the incomplete rows are dropped' : ''}. These rows form ` +
      `islands: ${list(named)}. Add an edge from each island to the rest, or fit it apart.`,
  );
}

/** The user's pairs of rows, as a graph of sites. */
export function siteGraph({ ends, lengths }: RowGraph, layout: Layout, inputRows: number): Graph {
  const { points, rowStart, inputRow } = layout;
  const siteOf = new Int32Array(inputRows).fill(-1);
  for (let site = 0; site < rowStart.length - 1; site++) {
    for (let r = rowStart[site]; r < rowStart[site + 1]; r++) siteOf[inputRow[r]] = site;
  }
  const pairs = new Int32Array(ends.length);
  for (let e = 0; e < ends.length; e += 2) {
    if (Math.max(ends[e], ends[e + 1]) >= inputRows) {
      throw invalid(`graph[${e / 2}]`, `rows from 0 to ${inputRows - 1}`, [ends[e], ends[e + 1]]);
    }
    // An edge to a dropped row stays the loop (0, 0), which makeGraph discards.
    if (siteOf[ends[e]] < 0 || siteOf[ends[e + 1]] < 0) continue;
    pairs[e] = siteOf[ends[e]];
    pairs[e + 1] = siteOf[ends[e + 1]];
  }
  const graph = makeGraph(points, pairs, lengths);
  refuseIslands(graph.pairs, layout, inputRow.length < inputRows);
  return graph;
}
