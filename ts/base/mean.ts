/** Sums of this many whole units stay exact over the most rows that a table may have. */
const UNITS = 2 ** 26;

/** The mean of the values that `counts`. It adds whole numbers, which is exact, so the rows' order changes no bit. */
export function meanOf(values: Float64Array, counts: (row: number) => boolean): number {
  let largest = Number.MIN_VALUE;
  for (let row = 0; row < values.length; row++) if (counts(row)) largest = Math.max(largest, Math.abs(values[row]));
  const scale = 2 ** Math.min(1023, Math.floor(Math.log2(largest)));
  let [coarse, fine, count] = [0, 0, 0];
  for (let row = 0; row < values.length; row++) {
    if (!counts(row)) continue;
    const units = (values[row] / scale) * UNITS;
    coarse += Math.round(units);
    fine += Math.round((units - Math.round(units)) * UNITS);
    count++;
  }
  return ((coarse + fine / UNITS) / count / UNITS) * scale;
}

export const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);

export const average = (values: Float64Array): number => sum(values) / values.length;

/** Of a sample. It is 0 for one value. */
export function variance(values: Float64Array): number {
  const middle = average(values);
  return sum(values.map((value) => (value - middle) ** 2)) / Math.max(1, values.length - 1);
}
