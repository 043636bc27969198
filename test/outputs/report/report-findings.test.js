// What a report says, and where it points.
const { fit, readTable } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { seededRandom } = require('../../../dist/base/random');
const { makeBordered, makeRecord, makeSearched } = require('../../support/record');
const { describeInBrowser } = require('../../support/report-page');

describeInBrowser("the report's findings", ({ page, open, hover, scanLine, scratch }) => {
  const follow = (name) => page().getByRole('link', { name, exact: true }).first().click();
  const texts = (selector) => page().locator(selector).allTextContents();

  test('a border gives its jump on both maps', async () => {
    await open(makeBordered());
    for (const map of [0, 1]) {
      expect(await hover(map, 0.6, 0.475)).toMatchObject({
        jump: '3.5, higher on the left',
        'cluster 0 to 1': '-3.5 on average (SE 0.1)',
      });
      expect((await hover(map, 0.55, 0.475)).jump).toBeUndefined();
    }
  });

  test('so does one of a method that measures none', async () => {
    await open(makeRecord());
    expect((await hover(1, 0.6, 0.475)).jump).toBe('3.5, higher on the left');
  });

  test.each([
    ['across 180°', { space: 'lonlat', place: (x, y) => [((120.5 + 100 * x + 180) % 360) - 180, y] }, { cluster: '1' }],
    [
      'with depth first',
      { space: 'section', coordinates: ['depth', 'east'], place: (x, y) => [y, x] },
      { cluster: '1' },
    ],
  ])("a border's place is zoomed to, %s", async (_, overrides, right) => {
    const record = makeBordered({ side: 100, ...overrides });
    const { segments } = record.terms[1];
    for (const key in segments) segments[key] = segments[key].slice(48, 52);
    await open(record);
    await page().locator('.finding a').last().click();
    expect([await hover(0, 0.47, 0.5), await hover(0, 0.53, 0.5)]).toMatchObject([{ cluster: '0' }, right]);
  });

  test('two seas are marked on both shores of their strait, and not across the land', async () => {
    const place = (x, y) => [x < 0.6 ? x : x + (y === 0.5 ? 0.15 : 0.6), y];
    await open(makeBordered({ place, reach: 0.15 }));
    expect((await texts('.finding')).join()).toContain(
      'They meet near east 0.65 and north 0.5, with cluster 1 where east is greater.',
    );
    const marks = async (down) => {
      const dark = (await scanLine(1, down)).map(
        ([red, green, blue, opacity]) => opacity > 200 && red + green + blue < 60,
      );
      return dark.filter((is, at) => is && !dark[at - 1]).length;
    };
    expect([await marks(0.465), await marks(0.8)]).toEqual([2, 0]);
  });

  test('every cluster is listed, and leads to its place', async () => {
    const record = makeRecord({ side: 100 });
    const clusters = new Int32Array(1e4).map((_, row) => Math.floor((row % 100) / 20) + 5 * Math.floor(row / 2000));
    Object.assign(record.terms[1], { clusters, clusterCount: 25 });
    await open(record);
    expect(await page().locator('.listing tbody tr').count()).toBe(25);
    await follow('18');
    expect([await hover(1, 0.2, 0.2), await hover(1, 0.8, 0.8)]).toMatchObject([{ cluster: '18' }, { cluster: '18' }]);
  });

  test('every clear jump between zones is listed, and is given on its edge', async () => {
    const record = makeSearched({ side: 120, support: 0 });
    const levels = Array.from({ length: 15 }, (_, zone) => `<z${zone}>`);
    const ofRow = Int32Array.from(record.x, (_, row) => (row % 120) >> 3);
    record.zones = { name: 'strip', levels, ofRow, shifts: [0, 1].map(() => Float64Array.from(levels.keys())) };
    const borders = levels
      .slice(1)
      .map((level, e) => ({ zones: [levels[e], level], jump: -1 - e, standardError: 0.25, pValue: 0.002 }));
    record.terms[0].zones = { sd: 1, pValue: 1e-5, borders };
    await open(record);
    expect(await page().locator('.listing').first().locator('tbody tr').count()).toBe(14);
    expect(await page().locator('body').innerText()).not.toMatch(/and \d+ more/);
    await follow('<z6> to <z7>');
    // The strips span the map, which therefore stays whole.
    expect(await hover(1, 0.4686, 0.5)).toMatchObject({ jump: '7, up from <z7> to <z6>', 'its adjusted p': '0.002' });
  });

  test.each([
    ['a row of units', 'east,north,temp\nkm,km,°C\n'],
    ['its name', 'east,north,temp [°C]\n'],
  ])('a lone response is named, with the unit that %s gave', async (_, header) => {
    const rows = Array.from({ length: 64 }, (_, row) => [row % 8, row >> 3, Math.sin(row * row).toFixed(3)]);
    const table = await readTable(scratch.write('sea.csv', header + rows.join('\n')));
    await open(recordOf(await fit(table, { response: 'temp', coordinates: ['east', 'north'], maxClusters: 1 })));
    expect([(await texts('h1'))[0], (await texts('h2'))[0]]).toEqual(['temp (°C)', 'temp (°C)']);
    expect((await texts('.legend'))[0]).toMatch(/^temp \(°C\)/);
    expect((await texts('header, #figures')).join()).not.toMatch(/intercept|coefficient:/);
    expect(await hover(0, 0.5, 0.5)).toHaveProperty('temp');
  });

  test('categories, groups, and the curves and shocks that the fit added are each charted', async () => {
    const { uniform, normal } = seededRandom(1);
    const [gears, crews, shocks] = [
      { net: 0, pot: 2, line: -1 },
      { a: 3, b: -3, c: 0, d: 1 },
      [2, -2, 1, -1, 2, -2, 0, 0],
    ];
    const rows = Array.from({ length: 480 }, (_, row) => {
      const [gear, crew] = [Object.keys(gears)[row % 3], Object.keys(crews)[Math.floor(4 * uniform())]];
      const [x, year] = [normal(), 2010 + (row % 8)];
      const y = gears[gear] + crews[crew] + shocks[year - 2010] + x * x + 0.2 * normal();
      return { e: uniform(), n: uniform(), gear, crew, x, year, y };
    });
    const roles = { categorical: ['gear'], global: ['gear', 'x', 'year'], groups: ['crew'] };
    const record = recordOf(
      await fit(rows, { response: 'y', coordinates: ['e', 'n'], ...roles, maxClusters: 1, threads: 1 }),
    );
    await open(record);
    expect(await texts('h1')).toEqual(['y ~ gear + curve(x) + year']);
    const figure = (title) => page().locator('figure', { hasText: title });
    const levelsOf = (title) => figure(title).locator('[aria-label="y-axis tick label"] text').allTextContents();
    expect([await levelsOf('Effect of gear'), await levelsOf('Shifts of crew')]).toEqual([
      ['pot', 'net', 'line'],
      ['a', 'd', 'c', 'b'],
    ]);
    for (const title of ['Curve of x', 'Shocks of year'])
      expect(await figure(title).textContent()).toContain('the fit added it');
    const { levels, effects } = record.shifts[1];
    expect([...levels]).toEqual(shocks.map((_, at) => expect.closeTo(2010 + at)));
    expect([...effects].slice(0, 6).map(Math.sign)).toEqual(shocks.slice(0, 6).map(Math.sign));
  });

  test('the residuals are those of the rows left out, with their quantiles', async () => {
    const record = makeSearched();
    record.leftOut.standardized = record.x.map((x) => (x < 0.5 ? -2 : 1.5));
    await open(record);
    const map = (await page().locator('.pane').count()) - 1;
    expect([await hover(map, 0.2, 0.5), await hover(map, 0.8, 0.5)]).toMatchObject([
      { residual: '-2' },
      { residual: '1.5' },
    ]);
    expect(await page().locator('figure', { hasText: 'Quantiles' }).locator('circle').count()).toBe(400);

    for (const key of ['rows', 'predicted', 'standardized']) record.leftOut[key] = record.leftOut[key].slice(0, 200);
    await open(record);
    expect([await hover(map, 0.2, 0.8), await hover(map, 0.2, 0.2)]).toMatchObject([
      { residual: '-2' },
      { residual: 'none here' },
    ]);
  });
});
