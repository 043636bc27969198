// The files that the suite `formats` reads: a table of sales, areas around them, and a grid beneath them.
const fs = require('node:fs');
const path = require('node:path');
const { gzipSync } = require('node:zlib');
const { seededRandom } = require('../../../dist/base/random');

const [WEST, SOUTH, SPAN] = [5, 45, 5];
const VERTICES = 100;
const ROWS_AN_AREA = 20;
const CELLS_A_ROW = 10;
const DAY_MS = 864e5;

const rounded = (value, digits) => Number(value.toFixed(digits));

function salesOf(count, uniform) {
  const pick = (choices) => Math.floor(choices * uniform());
  return Array.from({ length: count }, (_, id) => ({
    lon: rounded(WEST + SPAN * uniform(), 6),
    lat: rounded(SOUTH + SPAN * uniform(), 6),
    id,
    price: 1e5 + pick(4e5),
    area: rounded(30 + 200 * uniform(), 1),
    rooms: 1 + pick(6),
    share: uniform(),
    kind: ['house', 'flat', 'farm'][pick(3)],
    day: new Date(Date.UTC(2020, 0) + DAY_MS * pick(900)).toISOString().slice(0, 10),
  }));
}

function areaAround({ lon, lat, id, price }, uniform) {
  const ring = Array.from({ length: VERTICES }, (_, k) => {
    const [angle, radius] = [(2 * Math.PI * k) / VERTICES, 0.02 + 0.01 * uniform()];
    return [rounded(lon + radius * Math.cos(angle), 6), rounded(lat + radius * Math.sin(angle), 6)];
  });
  return {
    type: 'Feature',
    properties: { id, price },
    geometry: { type: 'Polygon', coordinates: [[...ring, ring[0]]] },
  };
}

/** Writes into a folder the files that the others are converted from. The grid is raw, with ENVI's header. */
function writeInputs(folder, count) {
  const { uniform } = seededRandom(1);
  const write = (name, content) => fs.writeFileSync(path.join(folder, name), content);
  const sales = salesOf(count, uniform);
  const csv = `${[Object.keys(sales[0]), ...sales.map(Object.values)].join('\n')}\n`;
  const places = (between) => sales.map(({ lon, lat }) => `${lon}${between}${lat}\n`).join('');
  const features = sales.slice(0, count / ROWS_AN_AREA).map((sale) => areaAround(sale, uniform));
  const side = Math.round(Math.sqrt(CELLS_A_ROW * count));
  const heights = new Float32Array(side * side).map((_, cell) => 100 * Math.sin(cell / side) + uniform());
  write('sales.csv', csv);
  write('sales.csv.gz', gzipSync(csv));
  write('sales.json', JSON.stringify(sales));
  write('places.csv', `lon,lat\n${places(',')}`);
  write('places.txt', places(' '));
  write('areas.geojson', JSON.stringify({ type: 'FeatureCollection', features }));
  write('grid.raw', heights);
  write('grid.hdr', `ENVI\nsamples = ${side}\nlines = ${side}\nbands = 1\ndata type = 4\nbyte order = 0\n`);
}

/** For gdal_translate: where the grid lies, in degrees or in UTM. Either covers the sales. */
const PLACED = {
  degrees: `-a_srs EPSG:4326 -a_ullr ${WEST} ${SOUTH + SPAN} ${WEST + SPAN} ${SOUTH}`,
  utm: '-a_srs EPSG:25832 -a_ullr 150000 5600000 600000 4950000',
};

module.exports = { PLACED, writeInputs };
