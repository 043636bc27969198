/* global document, scrollY */
const { makeRecord, makeSearched } = require('../../support/record');
const { describeInBrowser } = require('../../support/report-page');

const lightness = ([red, green, blue]) => red + green + blue;
const hue = ([red, , blue]) => ['blue', 'grey', 'red'][1 + Math.sign(red - blue)];

describeInBrowser("the report's maps", ({ page, open, hover, pixel, scanLine }) => {
  const press = (name) => page().getByRole('button', { name }).click();
  const choose = (mode) => page().locator('nav').getByText(mode).click();
  const placeAt = async (...where) => {
    const { east, north } = await hover(...where);
    return [Number(east), Number(north)];
  };

  test('the switch shows standard errors, and where the coefficient is clearly not zero', async () => {
    const record = makeRecord();
    record.terms[1].standardErrors = record.y.map((y) => (y < 0.5 ? 0.1 : 10));
    await open(record);
    const corners = () =>
      Promise.all(
        [
          [0.3, 0.8],
          [0.8, 0.8],
          [0.3, 0.2],
          [0.8, 0.2],
        ].map((at) => pixel(1, ...at)),
      );
    const estimates = await corners();
    await choose('standard error');
    const [small, alsoSmall, large] = await corners();
    expect(small).toEqual(alsoSmall);
    expect(lightness(large)).toBeGreaterThan(lightness(small));
    await choose('significance');
    expect((await corners()).map(hue)).toEqual(['red', 'blue', 'grey', 'grey']);
    expect(await page().locator('figcaption').nth(1).textContent()).toMatch(/at 200 of 400 locations/);
    expect(await hover(1, 0.8, 0.8)).toMatchObject({ t: '-10', 'adjusted p': '< 0.0001' });
    await choose('estimate');
    expect(await corners()).toEqual(estimates);
  });

  test('a surer border is heavier', async () => {
    const ink = [];
    for (const support of [0.2, 0.6, 0.9]) {
      const record = makeRecord();
      record.terms[1].borderSupport = record.x.map(() => 0);
      record.terms[1].borders = [{ clusters: [0, 1], jump: -3, standardError: 0.1, support }];
      await open(record);
      ink.push((await scanLine(2, 0.98)).reduce((sum, color) => sum + 765 - lightness(color), 0));
    }
    expect([ink[0] < ink[1], ink[1] < ink[2]]).toEqual([true, true]);
  });

  test('a segment is drawn by its support on both maps, although it closes no region', async () => {
    const darkest = async (map, down) => Math.min(...(await scanLine(map, down)).slice(250, 350).map(lightness));
    const found = [];
    for (const support of [0.3, 0.6, 0.9]) {
      await open(makeSearched({ support }));
      found.push(await darkest(1, 0.8));
    }
    // The border ends halfway up.
    expect([await darkest(1, 0.2), ...found]).toEqual([await darkest(1, 0.2), ...new Set(found)].sort((a, b) => b - a));
    expect([await darkest(0, 0.8), (await darkest(1, 0.2)) > found[0]]).toEqual([0, true]);
    expect(await page().locator('.legend').nth(1).textContent()).toMatch(/border support.*0\.8.*0\.25/);
    await open(makeSearched({ support: 0.15 }));
    expect(await page().locator('.legend').nth(1).textContent()).not.toMatch(/border support/);
  });

  test('the term with the surest borders comes first', async () => {
    const record = makeSearched();
    [record.terms[1].segments, record.terms[0].segments] = [record.terms[0].segments, undefined];
    await open(record);
    expect((await page().locator('h2').allTextContents()).slice(0, 2)).toEqual(['area', 'intercept']);
    expect(await page().locator('figcaption').first().textContent()).toMatch(/one unit of area/);
  });

  test.each([undefined, 0])('no cluster has the colour of sea or land, with support %s', async (support) => {
    const record = makeRecord();
    Object.assign(record.terms[1], {
      clusters: Int32Array.from(record.x, (x) => Math.round(20 * x) >> 1),
      clusterCount: 10,
      borderSupport: support === undefined ? undefined : record.x.map(() => support),
    });
    await open(record);
    for (let cluster = 0; cluster < 10; cluster++) {
      const [red, green, blue] = await pixel(2, 0.05 + cluster / 10, 0.3);
      const paleBlue = blue > green && green > red;
      expect([paleBlue, lightness([red, green, blue]) > 630]).toEqual([false, false]);
    }
  });

  test('the page opens with what was found', async () => {
    const record = makeRecord();
    record.terms[1].name = '<area>';
    record.terms[1].borders = [{ clusters: [0, 1], jump: -3, standardError: 0.1, support: 0.9 }];
    await open(record);
    expect(await page().locator('h1 + p').textContent()).toMatch(/<area> has 2 clusters.* by 3 .*90%/);
  });

  test('support is shown where no border was kept', async () => {
    const record = makeRecord();
    record.terms[0].borderSupport = record.x.map((x) => (x === 0.25 ? 0.75 : 0));
    record.terms[0].borders = [];
    await open(record);
    expect(await page().locator('figcaption').nth(1).textContent()).toMatch(/No border of intercept closes a region/);
    expect(await hover(1, 0.275, 0.5)).toMatchObject({ 'border support': '0.75' });
    expect(lightness(await pixel(1, 0.275, 0.5))).toBeLessThan(lightness(await pixel(1, 0.5, 0.5)) - 100);
  });

  test('a zoom or a pan of one map moves them all', async () => {
    await open(makeRecord({ side: 101, place: (x, y) => [Math.round(101 * x), Math.round(101 * y)] }));
    // The frame spans 106 units, around 50.
    const near = (...place) => place.map((at) => expect.closeTo(at, -0.4));
    expect(await placeAt(2, 0.25, 0.25)).toEqual(near(23.5, 76.5));
    await press('Zoom in');
    expect(await placeAt(3, 0.25, 0.25)).toEqual(near(36.75, 63.25));

    await hover(1, 0.5, 0.5);
    await page().mouse.down();
    await hover(1, 0.75, 0.5);
    await page().mouse.up();
    expect(await placeAt(0, 0.5, 0.5)).toEqual(near(36.75, 50));

    await page().keyboard.down('Control');
    for (let notch = 0; notch < 2; notch++) await page().mouse.wheel(0, -100);
    await page().keyboard.up('Control');
    await page().locator('.axes').first().getByText('20', { exact: true }).waitFor({ state: 'detached' });
    expect(await placeAt(2, 0.9, 0.1)).toEqual(near(47.35, 60.6));
    await page().locator('.pane svg').nth(2).press('ArrowUp');
    expect(await placeAt(0, 0.9, 0.1)).toEqual(near(47.35, 64.6));

    await press('Show all');
    expect(await placeAt(2, 0.25, 0.25)).toEqual(near(23.5, 76.5));
  });

  test('a plain wheel over a map scrolls the page', async () => {
    await open(makeRecord());
    const before = await placeAt(0, 0.2, 0.2);
    await page().mouse.wheel(0, 200);
    await page().waitForFunction(() => scrollY > 0);
    expect(await placeAt(0, 0.2, 0.2)).toEqual(before);
  });

  test.each([
    ['central Spain', -4, 40, 'land'],
    ['the Bay of Biscay', -5, 45.5, 'sea'],
    ['Siberia, far from any coast', 100, 60, 'land'],
    ['Chukotka, on 180°', 180, 67.5, 'land'],
    ['the Bering Sea, on 180°', -180, 58, 'sea'],
    ['Antarctica', 100, -80, 'land'],
  ])('under a ring of sites lies %s', async (_, east, north, ground) => {
    const place = (x, y) => [
      east + ((3 + y / 3) * Math.cos(2 * Math.PI * x)) / Math.cos((north * Math.PI) / 180),
      north + (3 + y / 3) * Math.sin(2 * Math.PI * x),
    ];
    await open(makeRecord({ side: 30, space: 'lonlat', place }));
    expect(hue(await pixel(0, 0.5, 0.5))).toBe(ground === 'sea' ? 'blue' : 'red');
    expect(await page().locator('.notes').textContent()).toContain('Natural Earth');
  });

  const square = (x, y, half) =>
    [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
      [-1, -1],
    ].map(([u, v]) => [x + half * u, y + half * v]);

  test("the input's polygons are drawn with their holes, even where rows repeat them", async () => {
    const record = makeRecord({ side: 4, place: (x, y) => [Math.floor(2 * x), Math.floor(2 * y)] });
    await open(
      record,
      Array.from(record.x, (x, row) => [[0.45, 0.15].map((half) => square(x, record.y[row], half))]),
    );
    expect(await placeAt(0, 0.1, 0.25)).toEqual([0, 1]);
    expect(await placeAt(0, 0.75, 0.9)).toEqual([1, 0]);
    expect([await hover(0, 0.25, 0.25), await hover(0, 0.5, 0.25)]).toEqual([undefined, undefined]);
  });

  test('polygons on both sides of 180° lie together, and those in other units are not used', async () => {
    const record = makeRecord({ side: 2, space: 'lonlat', place: (x, y) => [x ? -179.5 : 179.5, 2 * y] });
    await open(
      record,
      Array.from(record.x, (x, row) => [[square(x, record.y[row], 0.45)]]),
    );
    expect([await placeAt(0, 0.3, 0.3), await hover(0, 0.5, 0.3), await placeAt(0, 0.7, 0.3)]).toEqual([
      [179.5, 1],
      undefined,
      [-179.5, 1],
    ]);
    await open(
      record,
      Array.from(record.x, (x) => [[square(1e3 * x, 5e6, 450)]]),
    );
    expect(await page().locator('.notes').textContent()).toMatch(/^Each location/);
  });

  test('a narrow window has nothing beside it, and text of full size', async () => {
    await page().setViewportSize({ width: 360, height: 700 });
    await open(makeRecord());
    expect(await page().evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await page().evaluate(() => document.querySelector('.axes svg').getScreenCTM().a)).toBeCloseTo(1);
    expect(await hover(2, 0.8, 0.5)).toMatchObject({ cluster: '1' });
  });
});
