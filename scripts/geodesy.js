// Rewrites scripts/geodesy.tsv from PROJ's database: what Esri's list of reference systems lacks. It needs proj-bin and sqlite3.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const DATABASE = process.argv[2] ?? '/usr/share/proj/proj.db';
/** Metres. A datum on WGS 84's ellipsoid whose best shift is less needs no shift. */
const NEGLIGIBLE = 5;
/** Metres at the Earth's surface, for each of Helmert's parameters: three lengths, three arc seconds, and parts per million. */
const REACH = [1, 1, 1, 31, 31, 31, 6.4];
/** Degrees, and metres: a little under the 10 that are promised, as only a cell's corners are tried. */
const [CELL, DEPARTURE] = [0.5, 9.5];
const HARMLESS = /^(pipeline|axisswap|unitconvert|push|pop|cart|longlat|noop)$/;

const run = (program, words, data, input) =>
  execFileSync(program, words, {
    input,
    encoding: 'utf8',
    env: { ...process.env, PROJ_DATA: data },
    stdio: 'pipe',
    maxBuffer: 2 ** 28,
  });
const query = (sql) => JSON.parse(execFileSync('sqlite3', ['-json', DATABASE, sql], { encoding: 'utf8' }));

/** Helmert's parameters for a whole pipeline, whose steps are small enough to add. Undefined if it has other steps. */
function helmertOf(pipeline, meridian) {
  const total = [0, 0, 0, 0, 0, 0, 0];
  let turn = -meridian;
  for (const step of pipeline.split('+step')) {
    const words = Object.fromEntries(Array.from(step.matchAll(/\+(\w+)(?:=(\S+))?/g), ([, key, to]) => [key, to]));
    const [sign, number] = ['inv' in words ? -1 : 1, (key) => Number(words[key] ?? 0)];
    if (words.pm) turn -= sign * (Number(words.pm) || meridian);
    if (HARMLESS.test(words.proj)) continue;
    if (!/^(helmert|molobadekas)$/.test(words.proj)) return undefined;
    const [rx, ry, rz] = ['rx', 'ry', 'rz'].map((key) => number(key) * (/frame/.test(words.convention) ? -1 : 1));
    // Molodensky and Badekas turn and scale about a point p, which takes (R s - 1) p off the translation.
    const [[px, py, pz], radian, s] = [['px', 'py', 'pz'].map(number), Math.PI / 648_000, number('s')];
    const pivot = [ry * pz - rz * py, rz * px - rx * pz, rx * py - ry * px].map(
      (swing, k) => radian * swing + 1e-6 * s * [px, py, pz][k],
    );
    [...['x', 'y', 'z'].map((key, k) => number(key) - pivot[k]), rx, ry, rz, s].forEach(
      (value, k) => (total[k] += sign * value),
    );
  }
  // A shift that counts from another meridian than its datum's is a turn about the axis.
  total[5] += 3600 * turn;
  return total.map((value) => Number(value.toFixed(3)));
}

/** In PROJ's order. `folder` holds no grids of shifts. */
function shiftsOf(code, folder) {
  const words = '-t EPSG:4326 --spatial-test intersects --hide-ballpark --grid-check discard_missing --single-line';
  const text = run('projinfo', ['-s', code, ...words.split(' '), '-o', 'PROJ,WKT2_2019'], folder);
  return text
    .split(/^Operation No.*/m)
    .slice(1)
    .flatMap((operation) => {
      const pipeline = /^\+proj.*/m.exec(operation)?.[0];
      const box = [...operation.matchAll(/BBOX\[([^\]]+)/g)].at(-1)?.[1];
      const [, angle, unit] = /PRIMEM\["[^"]*",([^,]+),ANGLEUNIT\["[^"]*",([\d.]+)/.exec(operation) ?? [];
      const accuracy = /, ([\d.]+) m, /.exec(operation.trim().split('\n')[0])?.[1] ?? 999;
      if (!pipeline || !box) return [];
      return [{ box, accuracy: Number(accuracy), helmert: helmertOf(pipeline, (angle * unit * 180) / Math.PI) }];
    });
}

/** Boxes in which a grid of shifts that PROJ has installed departs from Helmert's shift. They are listed with no shift. */
function gapsIn(code, [{ box }], folder) {
  const [south, west, north, east] = box.split(',').map(Number);
  const cells = [];
  for (let y = Math.floor(south); y < north; y += CELL)
    for (let x = Math.floor(west); x < east; x += CELL) cells.push([y, x]);
  const input = cells
    .flatMap(([y, x]) => [0, CELL].flatMap((up) => [0, CELL].map((on) => `${y + up} ${x + on}\n`)))
    .join('');
  const [withGrids, without] = [path.dirname(DATABASE), folder].map((data) =>
    run('cs2cs', ['-f', '%.9f', 'EPSG:4326', code], data, input)
      .split('\n')
      .map((line) => line.split(/\s+/)),
  );
  const metres = (k) => {
    const [up, on] = [0, 1].map((axis) => withGrids[k][axis] - without[k][axis]);
    return 111_320 * Math.hypot(up, on * Math.cos((without[k][0] * Math.PI) / 180));
  };
  // Far greater gaps lie outside the area of Helmert's shift, where there is none anyway.
  const departs = (k) => metres(k) > DEPARTURE && metres(k) < 5 * DEPARTURE;
  return cells
    .filter((_, cell) => [0, 1, 2, 3].some((corner) => departs(4 * cell + corner)))
    .map(([y, x]) => ({ box: [y, x, y + CELL, x + CELL].join(), accuracy: 0 }));
}

const gridded = query(`
  SELECT source_crs_auth_name || ':' || source_crs_code AS code, old_proj_grid_name AS file FROM grid_transformation
  JOIN grid_alternatives ON grid_name = original_grid_name WHERE old_proj_grid_name LIKE '%.gsb' AND source_crs_code != 4326`)
  .filter(({ file }) => fs.existsSync(path.join(path.dirname(DATABASE), file)))
  .map(({ code }) => code);

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-proj-'));
fs.symlinkSync(DATABASE, path.join(folder, 'proj.db'));
const datums = query(`
  SELECT c.auth_name || ':' || c.code AS code, d.name, e.semi_major_axis AS major FROM geodetic_crs c
  JOIN geodetic_datum d ON (d.auth_name, d.code) = (c.datum_auth_name, c.datum_code)
  JOIN ellipsoid e ON (e.auth_name, e.code) = (d.ellipsoid_auth_name, d.ellipsoid_code)
  WHERE c.type = 'geographic 2D' AND c.auth_name IN ('EPSG', 'ESRI') AND e.celestial_body_code = 'EARTH'
  ORDER BY c.deprecated, c.auth_name, c.code`).flatMap(({ code, name, major }) => {
  const shifts = shiftsOf(code, folder);
  const slight = ({ helmert }) => helmert && Math.hypot(...helmert.map((value, k) => value * REACH[k])) < NEGLIGIBLE;
  // PROJ also offers roundabout ways through older datums, which only add their errors.
  const [best] = shifts.toSorted((a, b) => a.accuracy - b.accuracy);
  if (!best || (major === 6378137 && slight(best))) return [];
  if (gridded.includes(code)) shifts.push(...gapsIn(code, shifts, folder));
  const cells = shifts.map(({ box, accuracy, helmert = [] }) => [box, accuracy, ...helmert].join());
  return [['shifts', code, name, ...new Set(cells)].join('\t')];
});
fs.rmSync(folder, { recursive: true });

const flat = query(`
  SELECT 'EPSG:' || horizontal AS code, group_concat('EPSG:' || code, char(9)) AS others FROM (
    SELECT code, horiz_crs_code AS horizontal FROM compound_crs WHERE auth_name = 'EPSG'
    UNION SELECT c.code, min(f.code) FROM geodetic_crs c JOIN geodetic_crs f USING (auth_name, datum_code)
    WHERE auth_name = 'EPSG' AND c.type = 'geographic 3D' AND f.type = 'geographic 2D' AND NOT f.deprecated
    GROUP BY c.code) GROUP BY horizontal`).map(({ code, others }) => `heights\t${code}\t${others}`);

const [{ value: version }] = query("SELECT value FROM metadata WHERE key = 'EPSG.VERSION'");
const head = [
  `# Written by scripts/geodesy.js, from IOGP's EPSG dataset ${version} as PROJ holds it.`,
  '# shifts: a geographic system, its datum, and each way to WGS 84 as south,west,north,east,accuracy,x,y,z,rx,ry,rz,scale.',
  '#   One that ends at its accuracy is of another kind, and its area is refused.',
  '# heights: a system, and those that only add a height to it.',
];
fs.writeFileSync(path.join(__dirname, 'geodesy.tsv'), `${[...head, ...datums, ...flat].join('\n')}\n`);
