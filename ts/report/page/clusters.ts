import { DENSITY, type Mosaic } from './mosaic';

/** Paul Tol's "muted" scheme, made for colour-blind readers. */
const PALETTE = ['#88ccee', '#ddcc77', '#44aa99', '#cc6677', '#999933', '#aa4499', '#117733', '#882255', '#332288'];
const MOST_LABELS = 15;

/** How one term's clusters lie on the map. */
export interface ClusterShapes {
  /** The pixels on a border between two clusters. */
  borders: number[];
  colors: string[];
  /** Where the largest clusters have room for their number, as shares of the frame from its top left. */
  labels: { cluster: number; across: number; down: number }[];
}

/** Gives each cluster the next colour that none of its larger neighbours has. */
function colorApart(neighbors: Set<number>[]): string[] {
  const colors: string[] = [];
  neighbors.forEach((others, cluster) => {
    const taken = new Set([...others].map((other) => colors[other]));
    const choices = PALETTE.map((_, offset) => PALETTE[(cluster + offset) % PALETTE.length]);
    colors.push(choices.find((color) => !taken.has(color)) ?? choices[0]);
  });
  return colors;
}

/** The centre of the largest square inside each cluster. */
function placeLabels(image: Int32Array, width: number, height: number): ClusterShapes['labels'] {
  // The side of the largest square of one cluster whose bottom right corner is this pixel.
  const sides = new Uint16Array(image.length);
  const best = Array.from({ length: MOST_LABELS }, () => ({ side: 0, pixel: 0 }));
  for (let pixel = width + 1; pixel < image.length; pixel++) {
    const cluster = image[pixel];
    if (cluster < 0 || cluster >= MOST_LABELS || pixel % width === 0) continue;
    const sideAt = (other: number) => (image[other] === cluster ? sides[other] : 0);
    const side = (sides[pixel] = 1 + Math.min(sideAt(pixel - 1), sideAt(pixel - width), sideAt(pixel - width - 1)));
    if (side > best[cluster].side) best[cluster] = { side, pixel };
  }
  return best.flatMap(({ side, pixel }, cluster) => {
    const [across, down] = [((pixel % width) - side / 2) / width, (pixel / width - side / 2) / height];
    return side >= (cluster < 10 ? 10 : 17) * DENSITY ? [{ cluster, across, down }] : [];
  });
}

export function shapesOf({ width, height, sites }: Mosaic, clusters: Float64Array): ClusterShapes {
  const image = sites.map((site) => (site < 0 ? -1 : clusters[site]));
  const count = clusters.reduce((most, cluster) => Math.max(most, cluster)) + 1;
  const neighbors = Array.from({ length: count }, () => new Set<number>());
  const borders: number[] = [];
  const compare = (pixel: number, other: number) => {
    if (image[pixel] === image[other] || image[pixel] < 0 || image[other] < 0) return;
    borders.push(pixel, other);
    neighbors[Math.max(image[pixel], image[other])].add(Math.min(image[pixel], image[other]));
  };
  for (let pixel = 0; pixel < image.length; pixel++) {
    if (pixel % width) compare(pixel, pixel - 1);
    if (pixel >= width) compare(pixel, pixel - width);
  }
  return { borders: [...new Set(borders)], colors: colorApart(neighbors), labels: placeLabels(image, width, height) };
}
