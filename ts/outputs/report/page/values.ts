import type { Packed } from '../payload';

export function unpack({ base64, bytes, scale }: Packed): Float64Array {
  const text = atob(base64);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) raw[i] = text.charCodeAt(i);
  const values = new Float64Array(bytes === 4 ? new Float32Array(raw.buffer) : raw.buffer);
  return values.map((value) => value * scale);
}

/** The finite values' quantiles at the given shares. */
export function quantiles(values: Float64Array, ...shares: number[]): number[] {
  const sorted = values.filter(Number.isFinite).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? 0);
}
