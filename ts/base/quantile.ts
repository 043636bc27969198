import quickselect from 'quickselect';

/** Rearranges the values so that the one of this rank is in its place, with none above it before it, and returns it. */
function select(values: Float64Array, rank: number): number {
  if (values.length > 0) quickselect(values, rank);
  return values[rank];
}

/** Those from this rank up, in order. It rearranges them too. */
export function sortedFrom(values: Float64Array, rank: number): Float64Array {
  select(values, rank);
  return values.subarray(rank).sort();
}

/** The value at this share of the sorted values, or the one just below it. */
export const quantile = (values: ArrayLike<number>, share: number): number =>
  select(new Float64Array(values), Math.floor(share * (values.length - 1)));
