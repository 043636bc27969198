/** The indices that sort by the first key, then by the second, and so on. Full ties keep their order. */
export function argsort(...keys: Float64Array[]): Int32Array {
  const [first, ...rest] = keys;
  const order = new Int32Array(first.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  return order.sort((i, j) => {
    if (first[i] !== first[j]) return first[i] < first[j] ? -1 : 1;
    for (const key of rest) if (key[i] !== key[j]) return key[i] < key[j] ? -1 : 1;
    return i - j;
  });
}

export function gather(values: ArrayLike<number>, indices: Int32Array): Float64Array {
  const result = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) result[i] = values[indices[i]];
  return result;
}
