// --join, which takes each row's geometry from another file.
const { scvc } = require('../support/command');
const { scratchFolder } = require('../support/files');
const { box } = require('../support/gis-files');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
const AREAS = [...Array(30).keys()];
const codeOf = (area) => `0${1001 + 2 * area}`;

/** Area i is the unit square at column i % 6. The table lists them backwards, and has i as its response. */
function join(spell, { own = codeOf, on = 'fips=GEOID', flags = [] } = {}) {
  const features = AREAS.map((i) => {
    const [x, y] = [i % 6, Math.floor(i / 6)];
    const geometry = { type: 'Polygon', coordinates: [box(x, y, x + 1, y + 1)] };
    return { type: 'Feature', properties: { GEOID: own(i) }, geometry };
  });
  const areas = scratch.write('areas.geojson', JSON.stringify({ type: 'FeatureCollection', features }));
  const table = scratch.write(
    't.csv',
    `fips,y\n${AREAS.map((i) => `${spell(i)},${i}\n`)
      .reverse()
      .join('')}`,
  );
  const model = ['--response', 'y', '--method', 'pse', '--space', 'plane', '--out', scratch.at('o.geojson')];
  return scvc('fit', table, '--join', areas, '--on', on, ...model, ...flags);
}

test.each([
  ['as they are', codeOf],
  ['without their leading zeros', (i) => Number(codeOf(i))],
  ['as decimals', (i) => `${Number(codeOf(i))}.0`],
  ["with the Census Bureau's prefix", (i) => `0500000US${codeOf(i)}`],
])('codes are matched %s', async (_, spell) => {
  await join(spell);
  const { table } = await readAll(scratch.at('o.geojson'));
  const rows = AREAS.toReversed();
  expect([table.y, table.longitude]).toEqual([rows, rows.map((i) => (i % 6) + 0.5)]);
});

test('codes that do not match are named, and their rows are dropped only on request', async () => {
  const spell = (i) => (i === 4 ? 99999 : codeOf(i));
  expect(await join(spell)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/1 row: '99999'.*--missing drop/),
  });
  const { stdout, stderr } = await join(spell, { flags: ['--missing', 'drop'] });
  expect(stderr).toMatch(/no area for 1 row: '99999'[^]*no row matches 1 area: '01009'/);
  expect(stdout).toMatch(/29 rows/);
});

test.each([
  ['no code matches', (i) => `x${i}`, {}, /no area for 30 rows.*Its own codes are '01001'/],
  ['two areas share a code', codeOf, { own: (i) => codeOf(i || 1) }, /'01003' matches 2 areas/],
  ['a column is unknown', codeOf, { on: 'fips' }, /no column 'fips'.*areas\.geojson/],
  ['the areas would be overwritten', codeOf, { flags: ['--out', scratch.at('areas.geojson')] }, /one of the inputs/],
])('it is refused where %s', async (_, spell, options, message) => {
  expect((await join(spell, options)).stderr).toMatch(message);
});

referenceTest("the sample's counties are joined, for the fit, its report and its predictions", async () => {
  const [table, areas] = ['table.csv', 'areas.geojson'].map((name) => referencePath(`cases/join-by-code/${name}`));
  const [joined, model] = [[table, '--join', areas, '--on', 'GEO_ID'], scratch.at('m.json')];
  const fitted = await scvc('fit', ...joined, '--response', 'rent', '--covariates', 'income', '--model', model);
  expect(fitted.stdout).toMatch(/120 rows at 120 locations[^]*lonlat/);
  expect(await scvc('report', model, ...joined, '--out', scratch.at('r.html'))).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect((await scvc('predict', model, ...joined)).stdout.trim().split('\n')).toHaveLength(121);
});
