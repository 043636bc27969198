/** Site s neighbours neighbor[start[s]] to neighbor[start[s + 1] - 1]. */
export interface Adjacency {
  start: Int32Array;
  neighbor: Int32Array;
}

export function adjacencyOf(pairs: Int32Array, siteCount: number): Adjacency {
  const start = new Int32Array(siteCount + 1);
  for (let end = 0; end < pairs.length; end++) start[pairs[end] + 1]++;
  for (let s = 0; s < siteCount; s++) start[s + 1] += start[s];
  const next = start.slice();
  const neighbor = new Int32Array(pairs.length);
  for (let end = 0; end < pairs.length; end++) neighbor[next[pairs[end]]++] = pairs[end ^ 1];
  return { start, neighbor };
}
