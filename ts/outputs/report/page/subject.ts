// What a map can show.
import type { Position } from '../../regions/shape';
import type { Key } from './legends';
import type { Mosaic } from './mosaic';
import { painter, shade } from './paint';

export const MODES = ['estimate', 'standard error', 'significance'] as const;
export type Mode = (typeof MODES)[number];

/** Lines, dots or numbers over the colours. It works in the mosaic's pixels. */
export interface Overlay {
  draw(context: CanvasRenderingContext2D, mosaic: Mosaic): void;
  /** What it has within reach of the pointer: facts of its own, or a site that is meant. */
  find?(mosaic: Mosaic, pointer: Position, reach: number): { facts?: string[]; site?: number } | undefined;
}

export interface Picture {
  title: string;
  caption: string;
  keys: Key[];
  colors: (mosaic: Mosaic) => ImageData;
  overlays?: Overlay[];
}

/** One map's pictures, and its tooltip. A mode that it lacks shows the estimate. */
export interface Subject {
  pictures: { estimate: Picture } & Partial<Record<Mode, Picture>>;
  facts: (site: number) => string[];
  /** The same at one step of the third axis. */
  at?: (step: number) => Subject;
}

/** The key and the colours of a picture of numbers. */
export function shaded(title: string, ...numbers: Parameters<typeof shade>): Pick<Picture, 'keys' | 'colors'> {
  const shading = shade(...numbers);
  return { keys: [{ title, scale: shading.scale }], colors: painter(shading) };
}

/** The place in a list of the point nearest to the pointer, or -1 if none is within reach. */
export function nearestTo([x, y]: Position, points: Position[], reach: number): number {
  let [nearest, least] = [-1, reach ** 2];
  points.forEach(([u, v], at) => {
    const square = (u - x) ** 2 + (v - y) ** 2;
    if (square <= least) [nearest, least] = [at, square];
  });
  return nearest;
}
