// Natural Earth's land, from the package world-atlas, in the form that ts/outputs/report/land.ts reads.
const fs = require('node:fs');
const { brotliCompressSync, constants } = require('node:zlib');
const { feature } = require('topojson-client');

/** In degrees: about the atlas's own precision. */
const STEP = 0.005;
/** Points this many steps apart still give a bay its shape, in a much smaller file. */
const LEAST_MOVE = 4;

/** The atlas is spherical. On a flat map a ring must not jump at 180°, and the one around the pole must close there. */
function flatten(ring) {
  let east = ring[0][0];
  const flat = ring.map(([x, y]) => [(east = x + 360 * Math.round((east - x) / 360)), y]);
  return Math.abs(east - ring[0][0]) > 180 ? [...flat, [east, -90], [ring[0][0], -90]] : flat;
}

function moves(ring) {
  const result = [];
  let [x, y] = [0, 0];
  for (const point of ring) {
    const [dx, dy] = [Math.round(point[0] / STEP) - x, Math.round(point[1] / STEP) - y];
    // The atlas cuts some land at 180°, and the halves must still meet.
    const onCut = (x + dx) % (180 / STEP) === 0;
    if (result.length && !onCut && Math.hypot(dx, dy) < LEAST_MOVE) continue;
    result.push(dx, dy);
    [x, y] = [x + dx, y + dy];
  }
  return result;
}

function writeCoastlines(file) {
  const atlas = require('world-atlas/land-10m.json');
  const rings = feature(atlas, atlas.objects.land).features.flatMap(({ geometry }) => geometry.coordinates.flat());
  const licence = fs.readFileSync(require.resolve('world-atlas/LICENSE'), 'utf8');
  const land = {
    credit: `Made with Natural Earth (public domain), as packaged in world-atlas:\n\n${licence}`,
    origin: [0, 0],
    step: [STEP, STEP],
    shapes: [rings.map((ring) => moves(flatten(ring))).filter((ring) => ring.length >= 6)],
  };
  // The highest quality takes seconds, at every build.
  fs.writeFileSync(file, brotliCompressSync(JSON.stringify(land), { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }));
}

module.exports = { writeCoastlines };
