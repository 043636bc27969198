const { describeInBrowser } = require('../../support/report-page');
const { gridPairs, makeRecord, makeSearched, segmentsOf } = require('../../support/record');

describeInBrowser('the report in Chromium', ({ page, open, hover, pixel, scratch }) => {
  test('it maps each term, the clusters and the residuals, and charts the fit and the search', async () => {
    await open(makeRecord());
    const captions = await page().locator('figcaption').allTextContents();
    const expected = [
      /intercept/,
      /one unit of area/,
      /2 clusters of area/,
      /minus fitted/,
      /against fitted/,
      /tuning/,
    ];
    expect(captions).toEqual(expected.map((caption) => expect.stringMatching(caption)));
    expect(await page().locator('#summary').textContent()).toContain('least squares');

    expect(await hover(1, 0.25, 0.04)).toMatchObject({ north: '0.95', coefficient: '2.95', cluster: '0' });
    expect(await hover(2, 0.8, 0.5)).toMatchObject({ coefficient: '-1', 'standard error': '0.125', cluster: '1' });
    const [positive, negative] = [await pixel(1, 0.25, 0.1), await pixel(1, 0.8, 0.5)];
    expect([positive[0] > positive[2], negative[0] > negative[2]]).toEqual([true, false]);
    expect(await pixel(2, 0.25, 0.5)).not.toEqual(await pixel(2, 0.8, 0.5));
  });

  test('of a default fit it leads with the leave-one-out error, and charts what each search gained', async () => {
    await open(makeSearched());
    const header = await page().locator('header').textContent();
    expect(header).toMatch(/closes no region[^]*an RMSE of 0\.5\. Least squares gives 1\.25/);
    expect(header).not.toContain('R²');
    const [predicted, searches] = (await page().locator('figcaption').allTextContents()).slice(-2);
    expect([predicted, searches]).toEqual(
      [/against predicted.*left out/, /each search gained/].map(expect.stringMatching),
    );
    expect(await page().locator('figure').last().locator('circle').count()).toBe(4);
  });

  test.each([
    [['latitude', 'depth'], (x, y) => [x, 5000 * y]],
    [['depth', 'latitude'], (x, y) => [5000 * y, x]],
    [['latitude', 'CTDPRS'], (x, y) => [x, 5000 * y]],
  ])('depth points down with coordinates %j', async (coordinates, place) => {
    await open(makeRecord({ space: 'section', coordinates, place }));
    const down = coordinates.find((name) => name !== 'latitude');
    expect([(await hover(0, 0.5, 0.02))[down], (await hover(0, 0.5, 0.98))[down]]).toEqual(['0', '4750']);
  });

  test('depths that crowd near the surface are spread by their square root', async () => {
    await open(
      makeRecord({ space: 'section', coordinates: ['latitude', 'depth'], place: (x, y) => [x, (20 * y) ** 3] }),
    );
    // Halfway down lies a quarter of the greatest depth, 19³, and 12³ is nearest to that.
    expect(Number((await hover(0, 0.5, 0.5)).depth)).toBeCloseTo(12 ** 3);
  });

  test('data across 180° is drawn in one piece', async () => {
    await open(makeRecord({ space: 'lonlat', place: (x, y) => [((170 + 20 * x + 180) % 360) - 180, 10 * y] }));
    expect([(await hover(0, 0.04, 0.5)).east, (await hover(0, 0.96, 0.5)).east]).toEqual(['170', '-171']);
  });

  test('where there is no data the map is blank', async () => {
    const ring = (x, y) => [(3 + y) * Math.cos(2 * Math.PI * x), (3 + y) * Math.sin(2 * Math.PI * x)];
    await open(makeRecord({ side: 40, place: ring }));
    expect([await hover(0, 0.5, 0.5), (await pixel(0, 0.5, 0.5))[3], (await pixel(0, 0.5, 0.08))[3]]).toEqual([
      undefined,
      0,
      255,
    ]);
  });

  test("the user's text stays text", async () => {
    const text = '</script><b id="bold">&amp;</b><!--';
    const record = makeRecord({ response: text, coordinates: [text, text], warnings: [{ code: 'X', message: text }] });
    record.terms[1].name = text;
    await open(record);
    expect(await page().locator('#bold').count()).toBe(0);
    expect(await page().locator('h1').textContent()).toBe(`${text} ~ ${text}`);
    expect(await page().locator('h2').allTextContents()).toContain(text);
  });

  test('sites on a line, repeated sites, dropped rows and a perfect fit are drawn', async () => {
    const record = makeRecord({ place: (x) => [x, 7], trace: [] });
    record.residuals.fill(0);
    record.localR2 = record.x.map(() => 0.75);
    record.x[0] = record.y[0] = record.fitted[0] = record.residuals[0] = NaN;
    await open(record);
    expect(await hover(3, 0.5, 0.5)).toMatchObject({ north: '7', residual: '0' });
    expect(await hover(4, 0.5, 0.5)).toMatchObject({ 'local R²': '0.75' });
  });

  test('100,000 rows make a small page with few elements', async () => {
    const record = makeRecord({
      side: 317,
      place: (x, y, i) => [x + Math.sin(i * i) / 700, y + Math.cos(i * i) / 700],
    });
    record.terms[1].segments = segmentsOf(gridPairs(317), (from) => Math.abs(Math.sin(from)) ** 9);
    await open(record);
    expect(scratch.read('report.html').length).toBeLessThan(9e6);
    expect(await page().locator('*').count()).toBeLessThan(5000);
    expect(await hover(1, 0.8, 0.5)).toMatchObject({ cluster: '1' });
  });
});
