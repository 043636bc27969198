// A shapefile lists a polygon's rings in any order: outer ones run clockwise, and holes the other way.
type Ring = number[][];

function measure(ring: Ring) {
  const [x0, y0] = ring[0];
  let [west, east, south, north, area] = [x0, x0, y0, y0, 0];
  ring.forEach(([x, y], i) => {
    const next = ring[(i + 1) % ring.length];
    area += (x - x0) * (next[1] - y0) - (next[0] - x0) * (y - y0);
    [west, east, south, north] = [Math.min(west, x), Math.max(east, x), Math.min(south, y), Math.max(north, y)];
  });
  return { rings: [ring], west, east, south, north, area };
}

/** By counting the edges that a ray to the east crosses. */
function encloses(ring: Ring, [x, y]: number[]): boolean {
  let inside = false;
  ring.forEach(([fromX, fromY], i) => {
    const [toX, toY] = ring[(i + 1) % ring.length];
    if (fromY > y !== toY > y && x < fromX + ((y - fromY) / (toY - fromY)) * (toX - fromX)) inside = !inside;
  });
  return inside;
}

/** Polygons as GeoJSON has them: an outer ring, then its holes. A hole in nothing is an outer ring wound wrongly. */
export function groupRings(rings: Ring[]): Ring[][] {
  if (rings.length === 1) return [rings];
  const all = rings.map(measure);
  // Smallest first, so that a pond on an island in a lake goes to the island.
  const outers = all.filter(({ area }) => area <= 0).sort((a, b) => b.area - a.area);
  const kept = all.filter(({ rings: [ring], west, east, south, north, area }) => {
    if (area <= 0) return true;
    const around = outers.filter((o) => o.west <= west && o.east >= east && o.south <= south && o.north >= north);
    // A hole may touch its outer ring at a vertex, so three of them vote.
    const holds = (outer: Ring) => ring.slice(0, 3).filter((vertex) => encloses(outer, vertex)).length > 1;
    const owner = around.length === 1 ? around[0] : around.find((outer) => holds(outer.rings[0]));
    owner?.rings.push(ring);
    return !owner;
  });
  return kept.map((polygon) => polygon.rings);
}
