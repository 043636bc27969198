// Centres of points, lines and polygons, in the plane of their coordinates, as GIS programs take them.
export type Position = [number, number];

/** A centre, and the area, length or count that it stands for. A hole's is negative. */
export interface Mass {
  x: number;
  y: number;
  weight: number;
}

/** A shape in degrees with vertices beyond this longitude on both sides may cross 180°. */
const NEAR_ANTIMERIDIAN = 170;

export function mayCrossAntimeridian(paths: Position[][]): boolean {
  return (
    paths.some((path) => path.some((vertex) => vertex[0] > NEAR_ANTIMERIDIAN)) &&
    paths.some((path) => path.some((vertex) => vertex[0] < -NEAR_ANTIMERIDIAN)) &&
    paths.every((path) => path.every(([x, y]) => Math.abs(x) < 180.001 && Math.abs(y) < 90.001))
  );
}

const nearest = (longitude: number, to: number) => longitude - 360 * Math.round((longitude - to) / 360);

/** The path with each step taken the short way round. With `keepFull`, one from -180° to 180° spans the map. */
function unwrap(path: Position[], keepFull = false): Position[] {
  let shift = 0;
  return path.map(([x, y], i) => {
    const step = i ? x - path[i - 1][0] : 0;
    if (Math.abs(step) > 180 && !(keepFull && Math.abs(step) > 359.99)) shift -= 360 * Math.sign(step);
    return [x + shift, y];
  });
}

/** By the shoelace formula, whichever way the ring winds. */
function planarRing(ring: Position[]): Mass {
  const [x0, y0] = ring[0];
  let [area, x, y] = [0, 0, 0];
  for (let i = 0; i < ring.length; i++) {
    const from = ring[i];
    const to = ring[(i + 1) % ring.length];
    const cross = (from[0] - x0) * (to[1] - y0) - (to[0] - x0) * (from[1] - y0);
    area += cross;
    x += cross * (from[0] + to[0] - 2 * x0);
    y += cross * (from[1] + to[1] - 2 * y0);
  }
  if (area === 0) return { x: x0, y: y0, weight: 0 };
  return { x: x0 + x / (3 * area), y: y0 + y / (3 * area), weight: Math.abs(area) / 2 };
}

export function ringMass(ring: Position[], wraps: boolean): Mass {
  if (!wraps) return planarRing(ring);
  const paths = [false, true].map((keepFull) => unwrap([...ring, ring[0]], keepFull));
  const closed = paths.filter((path) => Math.abs(path[ring.length][0] - path[0][0]) < 180).map(planarRing);
  const mass = closed.find(({ weight }) => weight > 0) ?? closed[0];
  if (mass) return mass;
  // The ring goes round the globe, so it holds the nearer pole.
  const [path] = paths;
  const pole = path.reduce((sum, [, y]) => sum + y, 0) < 0 ? -90 : 90;
  return planarRing([...path, [path[ring.length][0], pole], [path[0][0], pole]]);
}

export function segmentMasses(line: Position[], wraps: boolean): Mass[] {
  const path = wraps ? unwrap(line) : line;
  return path.slice(1).map(([x, y], i) => {
    const [fromX, fromY] = path[i];
    return { x: (x + fromX) / 2, y: (y + fromY) / 2, weight: Math.hypot(x - fromX, y - fromY) };
  });
}

/** The centre of all the masses, or nothing if they weigh nothing. */
export function centerOf(masses: Mass[], wraps: boolean): Position | undefined {
  if (!masses.length) return undefined;
  const main = masses.reduce((most, mass) => (mass.weight > most.weight ? mass : most));
  let [total, x, y] = [0, 0, 0];
  for (const mass of masses) {
    total += mass.weight;
    x += mass.weight * ((wraps ? nearest(mass.x, main.x) : mass.x) - main.x);
    y += mass.weight * (mass.y - main.y);
  }
  if (!(total > 0)) return undefined;
  return [wraps ? nearest(main.x + x / total, 0) : main.x + x / total, main.y + y / total];
}
