/** The value at this share of the sorted values, or the one just below it. */
export const quantile = (values: ArrayLike<number>, share: number): number =>
  new Float64Array(values).sort()[Math.floor(share * (values.length - 1))];
