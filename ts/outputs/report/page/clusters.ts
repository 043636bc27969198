// The colours and numbers of one term's clusters.
import type { Territory } from '../../regions/territory';
import { FONT } from './dom';
import { DENSITY, type Mosaic } from './mosaic';
import type { Coloring } from './paint';
import type { Overlay } from './subject';

/**
 * Hues of one lightness, so that black lines show on all of them, and darker can only mean more support. None is blue
 * or as pale as the ground: a cluster must not pass for sea, or for empty land.
 */
const HUES = [14, 150, 50, 285, 90, 330];
const shadeOf = (hue: number, saturation: number, support: number) =>
  `hsl(${hue} ${saturation * (1 - support / 2)}% ${76 - 34 * support}%)`;
const SATURATION = 62;
export const supportShade = (support: number) => shadeOf(0, 0, support);
/** Paul Tol's "muted" scheme, made for colour-blind readers, without its sky blue. For maps with thin lines only. */
const PALETTE = ['#ddcc77', '#44aa99', '#cc6677', '#999933', '#aa4499', '#117733', '#882255', '#332288'];
export const FEWEST_COLORS = Math.min(HUES.length, PALETTE.length);
const SUPPORT_SHADES = 21;

const FONT_SIZE = 12;
/** The side of the square that a number needs, in CSS pixels: this, and as much again for every two digits. */
const LABEL_ROOM = 8;

/** Gives each cluster the next place in the palette that none of its larger neighbours has. */
function colorApart(territory: Territory, clusters: Float64Array, colors: number): number[] {
  const count = clusters.reduce((most, cluster) => Math.max(most, cluster)) + 1;
  const neighbors = Array.from({ length: count }, () => new Set<number>());
  clusters.forEach((cluster, site) =>
    territory.neighbors(site).forEach((other) => neighbors[cluster].add(clusters[other])),
  );
  const places: number[] = [];
  neighbors.forEach((others, cluster) => {
    const taken = new Set([...others].map((other) => places[other]));
    const choices = Array.from({ length: colors }, (_, offset) => (cluster + offset) % colors);
    places.push(choices.find((place) => !taken.has(place)) ?? choices[0]);
  });
  return places;
}

/** With `support`, each site is darker by its share. */
export function clusterColoring(territory: Territory, clusters: Float64Array, support?: Float64Array): Coloring {
  const places = colorApart(territory, clusters, (support ? HUES : PALETTE).length);
  if (!support) return { colors: PALETTE, ofSite: clusters.map((cluster) => places[cluster]) };
  const steps = SUPPORT_SHADES - 1;
  return {
    colors: HUES.flatMap((hue) =>
      Array.from({ length: SUPPORT_SHADES }, (_, step) => shadeOf(hue, SATURATION, step / steps)),
    ),
    ofSite: clusters.map((cluster, site) => places[cluster] * SUPPORT_SHADES + Math.round(support[site] * steps)),
  };
}

export function writeLabel(context: CanvasRenderingContext2D, text: string, x: number, y: number): void {
  Object.assign(context, { font: `${FONT_SIZE * DENSITY}px ${FONT}`, textAlign: 'center', textBaseline: 'middle' });
  Object.assign(context, { fillStyle: '#000', strokeStyle: '#fff', lineWidth: 3 * DENSITY, lineJoin: 'round' });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

/** Writes each cluster's number in the largest square inside it, if that has room. */
function drawLabels(context: CanvasRenderingContext2D, { width, sites }: Mosaic, clusters: Float64Array): void {
  const image = sites.map((site) => clusters[site] ?? -1);
  // The side of the largest square of one cluster whose bottom right corner is this pixel.
  const sides = new Uint16Array(image.length);
  const best: { side: number; pixel: number }[] = [];
  const sideAt = (other: number, cluster: number) => (image[other] === cluster ? sides[other] : 0);
  for (let pixel = width + 1; pixel < image.length; pixel++) {
    const cluster = image[pixel];
    if (cluster < 0 || pixel % width === 0) continue;
    const side =
      1 + Math.min(sideAt(pixel - 1, cluster), sideAt(pixel - width, cluster), sideAt(pixel - width - 1, cluster));
    sides[pixel] = side;
    if (side > (best[cluster]?.side ?? 0)) best[cluster] = { side, pixel };
  }
  best.forEach(({ side, pixel }, cluster) => {
    const text = String(cluster);
    if (side < LABEL_ROOM * (1 + text.length / 2) * DENSITY) return;
    writeLabel(context, text, (pixel % width) - side / 2, pixel / width - side / 2);
  });
}

export const labelOverlay = (clusters: Float64Array): Overlay => ({
  draw: (context, mosaic) => drawLabels(context, mosaic, clusters),
});
