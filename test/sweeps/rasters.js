// Generated rasters against what GDAL and ncdump read in them: as a table, and at longitudes and latitudes.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { gridOnDisk } = require('../../dist/io/formats/grid');
const { answerGrid } = require('../../dist/io/grids/answer');
const { calendarOf } = require('../../dist/io/grids/periods');
const { isoText } = require('../../dist/io/grids/times');
const { Source } = require('../../dist/io/source/source');
const { transformOf } = require('../../dist/table/systems/reproject');
const { judge } = require('./judge');
const { verdictOn } = require('./systems');

/** A refusal must name what is not read. */
const NAMED = /which is not read|is not understood|no shift is known|ModelPixelScale/;

/** A scale in single precision is taken for the decimal that was meant. */
const close = (found, wanted, slack = 2e-5) =>
  wanted === null ? Number.isNaN(found) : Math.abs(found - wanted) <= slack + 2e-7 * Math.abs(wanted);

/** In this process, which saves starting one for each. */
async function ask(kind, { path: file, variable }, wanted) {
  const source = new Source(file, { variables: variable && [variable] });
  return answerGrid({ kind, files: [await gridOnDisk(source)], wanted }, source);
}

function checkValues(found, wanted, where) {
  const cell = wanted.findIndex((value, k) => !close(found[k], value));
  if (cell >= 0) throw new Error(`${where}, cell ${cell} is ${found[cell]}, not ${wanted[cell]}`);
}

/** A GeoTIFF's rows come in GDAL's order, less the empty ones. */
async function checkTable(each) {
  const { columns, rows } = await ask('table', each);
  const kept = [...each.centres.keys()].filter((cell) => each.values.some((band) => band[cell] !== null));
  if (rows !== kept.length) throw new Error(`${rows} rows, not ${kept.length}`);
  [0, 1].forEach((axis) => {
    const off = kept.find((cell, row) => !(Math.abs(columns[axis].values[row] - each.centres[cell][axis]) < 1e-6));
    if (off !== undefined) throw new Error(`cell ${off} lies elsewhere`);
  });
  each.values.forEach((band, k) =>
    checkValues(
      columns[k + 2].values,
      kept.map((cell) => band[cell]),
      'in the table',
    ),
  );
}

async function checkRaster(each) {
  const [{ system, bands, layers, axes }] = await ask('outline', each);
  const move =
    each.degrees && (system.code ?? system.definition) && transformOf({ code: 'EPSG:4326' }, system, 'It is');
  const places = move ? each.degrees.map((place) => move(...place)) : each.times ? each.degrees : each.centres;
  if (places.some(([x]) => Number.isNaN(x))) return { verdict: 'refused', note: 'some places have no position' };
  const wanted = { bands, places: [0, 1].map((axis) => Float64Array.from(places, (place) => place[axis])) };
  for (const [index, time] of (each.times ?? [undefined]).entries()) {
    const found = await ask('sample', each, {
      ...wanted,
      at: time ? { time: new Int32Array(places.length).fill(index) } : {},
    });
    found.forEach((values, k) => checkValues(values, each.values[index + k], 'at its place'));
    const own = time && isoText(layers[0].values[index], calendarOf(layers[0]));
    if (time && !`${own.replace('Z', '')}T00:00:00`.startsWith(time)) throw new Error(`${own}, not ${time}`);
  }
  if (!move) return { verdict: each.degrees ? 'agreed' : 'unjudged' };
  // A cell's own centre is the one that PROJ's position for it falls nearest to.
  const centreOf = (place) =>
    axes.map((centres, k) => centres.reduce((a, b) => (Math.abs(b - place[k]) < Math.abs(a - place[k]) ? b : a)));
  const turned = axes[0][0] > 180 && axes[0][0] < 360 && places[0][0] < 0;
  return verdictOn(system, [[...each.degrees[0], ...centreOf([places[0][0] + 360 * turned, places[0][1]])]]);
}

async function verdictOnFile(each) {
  try {
    const [[x, y]] = each.centres;
    const isEmpty = each.values.flat().every((value) => value === null);
    if (each.kind === 'GeoTIFF' && !isEmpty) await checkTable(each);
    if (each.kind !== 'GeoTIFF' || !each.turned) return await checkRaster(each);
    const { system } = await ask('table', each);
    return each.degrees ? verdictOn(system, [[...each.degrees[0], x, y]]) : { verdict: 'unjudged' };
  } catch (error) {
    return { verdict: NAMED.test(error.message) ? 'refused' : 'wrong', note: error.message };
  }
}

async function sweepRasters(count, seed = 1) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-sweep-'));
  try {
    const verdicts = [];
    for (const each of judge('rasters.py', { folder, count, seed })) {
      verdicts.push({
        kind: each.kind,
        name: `${path.basename(each.path)} ${each.name}`,
        ...(await verdictOnFile(each)),
      });
    }
    return verdicts;
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

module.exports = { sweepRasters };
