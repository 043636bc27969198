declare module 'jstat' {
  export const jStat: {
    studentt: { inv(probability: number, degrees: number): number };
    normal: Record<'inv' | 'cdf', (value: number, mean: number, deviation: number) => number>;
    lowRegGamma(shape: number, x: number): number;
    betaln(a: number, b: number): number;
    ibeta(x: number, a: number, b: number): number;
    combinationln(count: number, chosen: number): number;
  };
}

declare module 'lerc' {
  export function decode(
    bytes: ArrayBufferLike,
    options: { returnPixelInterleavedDims: boolean },
  ): { pixels: NodeJS.TypedArray[]; mask?: Uint8Array | null };
}

declare module 'quickselect' {
  export default function quickselect(values: Float64Array, rank: number): void;
}

declare module 'node-gyp-build' {
  export default function load(folder: string): unknown;
}
