// What the table itself settles: the space, the need for a family, codes among counts, and levels at prediction.
const { fit, loadModel, readTable, simulate } = require('../../dist');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { referencePath, referenceTest } = require('../support/reference');
const { BASE, codesOf, sum, varyingTable } = require('../support/varying-data');

const scratch = scratchFolder();
const sample = (name) => readTable(referencePath(`cases/${name}.csv`));
const SEEDS = Array.from({ length: 10 }, (_, draw) => 101 + draw);
const QUICK = { ...BASE, method: 'gwr', neighbors: 60 };
const table = varyingTable();

describe('the space', () => {
  const depth = table.v.map((v) => 4000 * v);
  const metres = table.u.map((u) => 5e5 + 4000 * u);
  const run = (coordinates, [x, y], options) =>
    fit({ ...table, [coordinates[0]]: x, [coordinates[1]]: y }, { ...QUICK, coordinates, ...options });

  test.each([
    [['lon', 'lat'], [table.lon, table.lat], 'lonlat'],
    [['decimalLongitude', 'decimalLatitude'], [table.lon, table.lat], 'lonlat'],
    [['longitude', 'latitude'], [metres, depth], 'plane'],
    [['e', 'n'], [table.lon, table.lat], 'plane'],
    [['latitude', 'depth'], [table.lat, depth], 'section'],
    [['CTDPRS', 'LONGITUDE'], [depth, table.lon], 'section'],
    [['distance_km', 'Altitude [m]'], [table.u, depth], 'section'],
    [['lat', 'z'], [table.lat, depth], 'section'],
  ])('of %j follows from the names and values', async (coordinates, axes, space) => {
    const model = await run(coordinates, axes);
    expect(model.fitted).toEqual((await run(['p', 'q'], axes, { space })).fitted);
    expect(/^Space .*, as these look like/m.test(loadModel(JSON.stringify(model)).summary())).toBe(space !== 'plane');
  });

  test('that is given wins', async () => {
    const axes = [table.lon, table.lat];
    const model = await run(['lon', 'lat'], axes, { space: 'plane' });
    expect([model.fitted, codesOf(model)]).toEqual([(await run(['p', 'q'], axes)).fitted, []]);
  });

  test.each([undefined, 'lonlat'])('%s takes the latitude first too, in the knots as well', async (space) => {
    const knots = [0, 1, 2, 3].map((row) => [table.lon[row], table.lat[row]]);
    const options = { ...BASE, method: 'pse', space };
    const usual = await fit(table, { ...options, coordinates: ['lon', 'lat'], knots });
    const turned = await fit(table, {
      ...options,
      coordinates: ['lat', 'lon'],
      knots: knots.map((k) => k.toReversed()),
    });
    expect(turned.predict(table).predicted).toEqual(usual.predict(table).predicted);
  });

  test('of GeoJSON without a system is the sphere, if its positions can be degrees', async () => {
    const collection = (x, y) => ({
      type: 'FeatureCollection',
      features: table.y.map((value, row) => ({
        geometry: { type: 'Point', coordinates: [x[row], y[row]] },
        properties: { y: value, a: table.a[row] },
      })),
    });
    const spaceOf = async (...axes) =>
      /^Space +(\w+)/m.exec((await fit(collection(...axes), { ...QUICK, coordinates: undefined })).summary())[1];
    expect([await spaceOf(table.lon, table.lat), await spaceOf(table.lat, table.lon)]).toEqual(['lonlat', 'plane']);
  });

  test('is not changed by one slip, which is named', () =>
    expect(run(['lon', 'lat'], [table.lon, table.lat.with(5, 4512.3)])).rejects.toMatchObject(
      failure('INVALID_VALUE', /'lat', row 5: expected a latitude.*'plane'/),
    ));

  referenceTest.each([
    ['degrees-pacific', ['latitude', 'longitude']],
    ['mixed-units', ['latitude', 'depth']],
  ])('of the sample %s gives its two regions', async (name, coordinates) => {
    expect((await fit(await sample(`${name}/data`), { response: 'y', coordinates })).terms[0].clusterCount).toBe(2);
  });
});

describe('a family', () => {
  const drawn = (family, seed, more) => simulate({ n: 100 + seed, study: 1, family, seed, ...more }).table;
  const SIMULATED = { ...QUICK, covariates: ['x'], coordinates: ['s1', 's2'] };

  test.each(['poisson', 'binomial'])('is needed for a %s response, and may be gaussian', async (family) => {
    for (const seed of SEEDS) {
      await expect(fit(drawn(family, seed), SIMULATED)).rejects.toMatchObject(
        failure('INVALID_OPTION', new RegExp(`'y'.*'${family}', or to 'gaussian'`)),
      );
    }
    expect(codesOf(await fit(drawn(family, 1), { ...SIMULATED, family: 'gaussian' }))).not.toContain('NOT_GAUSSIAN');
  });

  test.each([
    ['ratings', (u) => 1 + Math.floor(5 * u)],
    ['large counts', (u) => Math.floor(100 * u ** 0.7)],
    ['whole degrees', (u) => Math.round(10 * u - 2)],
  ])('is not needed for %s', async (_, value) => {
    expect((await fit({ ...table, y: table.u.map(value) }, QUICK)).family).toBe('gaussian');
  });

  referenceTest.each([
    ['01', 'binomial'],
    ['counts', 'poisson'],
  ])('is named by the command for the sample %s', async (name, family) => {
    const flags = '--response y --covariates x --coordinates e,n'.split(' ');
    const { status, stderr } = await scvc('fit', referencePath(`cases/no-family/${name}.csv`), ...flags);
    expect([status > 0, stderr]).toEqual([true, expect.stringContaining(`'${family}', or to 'gaussian'`)]);
  });

  test('of counts has its codes taken as missing, but not the far end of a long tail', async () => {
    const options = { ...SIMULATED, family: 'poisson', missing: 'drop' };
    for (const seed of SEEDS) {
      const counts = drawn('poisson', seed);
      const withCells = (cell) => ({ ...counts, y: Array.from(counts.y).fill(cell, 0, 1 + (seed % 4)) });
      expect((await fit(withCells(999), options)).fitted).toEqual((await fit(withCells(null), options)).fitted);
    }
    const long = table.u.map((u) => Math.floor(Math.exp(6.8 * u))).fill(999, 0, 2);
    expect(codesOf(await fit({ ...table, y: long }, { ...QUICK, family: 'poisson' }))).not.toContain('FILL_VALUES');
  });

  referenceTest("of the sample's counts has a mean near 3", async () => {
    const options = { response: 'y', covariates: ['x'], coordinates: ['e', 'n'], family: 'poisson' };
    const counts = await sample('count-999/data');
    await expect(fit(counts, options)).rejects.toMatchObject(failure('MISSING_VALUE', /fill value.*999/));
    const fitted = (await fit(counts, { ...options, missing: 'drop' })).fitted.filter(Number.isFinite);
    expect(sum(fitted) / fitted.length).toBeCloseTo(3, 0);
  });
});

describe('a level', () => {
  const kind = table.y.map((_, row) => ['Clay', 'Sand', 'Tuf calcaire'][row % 3]);
  const rows = (...kinds) => kinds.map((each) => ({ u: 0.5, v: 0.5, a: 1, kind: each }));

  test.each([{ categorical: ['kind'], global: ['kind'] }, { groups: ['kind'] }, { zones: 'kind' }])(
    'in another case is that level, and an unseen one is counted, with %j',
    async (role) => {
      const model = await fit({ ...table, kind }, { ...BASE, maxClusters: 1, ...role });
      expect(model.predict(rows('CLAY', 'tuf Calcaire'))).toEqual(model.predict(rows('Clay', 'Tuf calcaire')));
      expect(model.predict(rows('sand')).warnings).toEqual([]);
      const { predicted, warnings } = model.predict(rows('Peat', 'Sand', 'Peat', 'Silt'), { missing: 'drop' });
      expect(warnings).toEqual([{ code: 'UNSEEN_LEVELS', message: expect.stringMatching(/2 levels.*Peat.*3 rows/) }]);
      expect(Array.from(predicted, Number.isNaN)).toEqual([1, 0, 1, 1].map((unseen) => unseen > 0 && 'global' in role));
    },
  );

  test('that could be either of two is unseen', async () => {
    const twins = table.y.map((_, row) => ['Ab', 'aB'][row % 2]);
    const model = await fit({ ...table, kind: twins }, { ...QUICK, categorical: ['kind'] });
    expect(new Set(model.predict(rows('Ab', 'aB')).predicted).size).toBe(2);
    expect(() => model.predict(rows('ab'))).toThrow(expect.objectContaining(failure('UNKNOWN_LEVEL', /'ab'.*'drop'/)));
  });

  referenceTest("of the sample's zones is found by the command, which warns of an unseen one", async () => {
    const flags = '--response y --coordinates e,n --zones state --max-clusters 1'.split(' ');
    await scvc('fit', referencePath('cases/zones-map/data.csv'), ...flags, '--model', scratch.at('m.json'));
    const path = scratch.write('new.csv', 'e,n,state\n50,15,S10\n50,15,s10\n50,15,S99\n');
    const { stdout, stderr } = await scvc('predict', scratch.at('m.json'), path);
    const [, upper, lower] = stdout.split('\n');
    expect([lower.toUpperCase(), stderr]).toEqual([upper.toUpperCase(), expect.stringMatching(/1 level.*'S99'/)]);
  });
});
