// Packs the numbered reference systems for ts/table/systems/catalogue.ts: 15 MB of JSON become 0.2 MB.
const fs = require('node:fs');
const path = require('node:path');
const { brotliCompressSync, constants } = require('node:zlib');
const { squeezed } = require('../dist/table/systems/system');

/** Withdrawn codes that Esri defines otherwise than PROJ does. `npm run sweeps` finds them. A file's own definition still serves. */
const DISPUTED = new Set([
  2063, 2064, 2155, 2244, 2245, 2577, 2694, 2934, 3073, 3076, 3454, 5388, 6141, 7804, 26747, 26979, 32018, 32036,
  102221, 102222,
]);

const datumLine = (name, code) => [`datum ${squeezed(name)}`, code];

function factLines(kind, code, cells) {
  if (kind === 'heights') return cells.map((other) => [other, code]);
  return kind === 'shifts' ? [[`shifts ${code}`, ...cells.slice(1)], datumLine(cells[0], code)] : [];
}

const areaOf = ({ extent: [{ slat, llon, nlat, rlon }] }) => [slat, llon, nlat, rlon];

function writeSystems(file) {
  // Geographic ones first, and of each kind the current ones, since a name goes to the first that has it.
  const systems = ['geogcs', 'projcs'].flatMap((kind) =>
    Object.values(require(`@esri/proj-codes/pe_list_${kind}.json`))[0].toSorted(
      (a, b) => (a.deprecated === 'yes') - (b.deprecated === 'yes'),
    ),
  );
  const latest = new Map(systems.map(({ wkid, latestWkid }) => [wkid, latestWkid]));
  const codeOf = (number) => `${number < 32767 ? 'EPSG' : 'ESRI'}:${number}`;
  const baseOf = ({ wkid, gcsWkid = wkid }) => codeOf(latest.get(gcsWkid) ?? gcsWkid);
  const entries = systems.flatMap((system) =>
    [...new Set([system.latestWkid, system.wkid])]
      .filter((number) => !DISPUTED.has(number))
      .map((number) => [codeOf(number), baseOf(system), areaOf(system), system.wkt]),
  );
  const names = systems.flatMap((system) => [
    [`system ${squeezed(system.name)}`, codeOf(system.latestWkid)],
    ...(system.gcsWkid ? [] : [datumLine(/DATUM\["([^"]+)/.exec(system.wkt)[1], baseOf(system))]),
  ]);
  const facts = fs.readFileSync(path.join(__dirname, 'geodesy.tsv'), 'utf8').trim().split('\n');
  const current = (code = '') =>
    code.replace(/^ESRI:(\d+)/, (own, number) => (latest.has(+number) ? codeOf(latest.get(+number)) : own));
  const known = facts
    .map((line) => line.split('\t'))
    .flatMap(([kind, code, ...cells]) => factLines(kind, current(code), cells));
  const all = [...known, ...entries, ...names];
  const seen = new Set();
  const lines = all.filter(([key]) => seen.size < seen.add(key).size).map((cells) => cells.join('\t'));
  const credit = "From Esri's projection engine database (Apache-2.0), which draws on IOGP's EPSG dataset.";
  const text = `${credit}\n${lines.join('\n')}\n`;
  fs.writeFileSync(file, brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }));
}

module.exports = { writeSystems };
