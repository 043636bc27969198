// Fronts, timed segments and gradients in the command's files, read back by GDAL.
const { loadModel } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { scvc } = require('../../support/command');
const { scratchFolder } = require('../../support/files');
const { featuresIn, gdalTest, rasterInfo, valuesAt } = require('../../support/gdal');

const scratch = scratchFolder();
const COLUMNS = ['--response', 'y', '--coordinates', 'east,north'];
const EDGES = { '2020-01-01': 6.5, '2020-07-01': 13.5 };

function stepsOnTwoDays() {
  const { normal } = seededRandom(3);
  const lines = Object.entries(EDGES).flatMap(([day, edge]) =>
    Array.from({ length: 400 }, (_, i) => [i % 20, Math.floor(i / 20), day, 8 * (i % 20 > edge) + normal()].join()),
  );
  return scratch.write('steps.csv', ['east,north,day,y', ...lines].join('\n'));
}

gdalTest('each day has its own front, segments and band', async () => {
  const [model, fronts, again, segments, map] = ['m.json', 'f.geojson', 'g.geojson', 's.geojson', 'm.tif'].map(
    scratch.at,
  );
  const outputs = ['--model', model, '--fronts', fronts, '--segments', segments];
  expect(await scvc('fit', stepsOnTwoDays(), ...COLUMNS, '--time', 'day', ...outputs)).toMatchObject({ status: 0 });
  const placesIn = (file) => {
    const sure = featuresIn(file).filter(({ properties }) => properties.support >= 0.8);
    const places = sure.map(
      ({ properties, geometry }) => `${properties.time} ${Math.floor(geometry.coordinates[0].at(-1)[0])}`,
    );
    return [...new Set(places)].sort();
  };
  expect(placesIn(fronts)).toEqual(['2020-01-01 6', '2020-07-01 13']);
  expect(placesIn(segments)).toEqual(placesIn(fronts));
  await scvc('report', model, '--fronts', again);
  expect(scratch.read('g.geojson')).toBe(scratch.read('f.geojson'));

  await scvc('predict', model, '--grid', 0.2, '--select', 'day=2020-07-01', '--out', map);
  const { size } = loadModel(scratch.read('m.json')).terms[0].gradient;
  expect(rasterInfo(map).bands.at(-1).description).toBe('gradient_intercept');
  for (const east of [6, 13]) {
    expect(
      Math.abs(valuesAt(map, [[east + 0.01, 9.01]]).gradient_intercept[0] - size[400 + 9 * 20 + east]),
    ).toBeLessThan(0.4);
  }
  expect(size[400 + 9 * 20 + 13] - size[400 + 9 * 20 + 6]).toBeGreaterThan(2);
});

test.each([
  [['--method', 'gwr', '--fronts', 'f.geojson'], /Cannot write fronts: the method gwr/],
  [['--no-refine', '--fronts', 'f.geojson'], /Cannot write fronts: a fit without refinement/],
  [['--fronts', 'f.shp'], /fronts are written as \.geojson/],
  [['--by', 'day', '--fronts', 'f.geojson'], /cannot go with --by/],
])('%j is refused before the fit', async (flags, message) => {
  const { stderr } = await scvc('fit', stepsOnTwoDays(), ...COLUMNS, ...flags.slice(0, -1), scratch.at(flags.at(-1)));
  expect([stderr, scratch.list()]).toEqual([expect.stringMatching(message), ['steps.csv']]);
});
