// Fronts, and lines that belong to one time.
const { gridPairs, makePanel, makeSearched, segmentsOf } = require('../../support/record');
const { describeInBrowser } = require('../../support/report-page');

/** From south to north. */
const frontAt = (east, north, more) => ({
  x: Float64Array.of(east, east),
  y: Float64Array.from(north),
  gradient: Float64Array.of(7, 7),
  width: Float64Array.of(0.25, 0.25),
  support: 0.9,
  time: NaN,
  ...more,
});

describeInBrowser('fronts in the report', ({ page, open, hover, pixel }) => {
  const isPink = ([red, green, blue]) => red > 240 && green < 80 && blue > 120;

  test('a likely one is drawn where it lies, with a map of steepness and a row in a table', async () => {
    const record = makeSearched({ support: 0 });
    const fronts = [frontAt(0.475, [0.1, 0.6]), frontAt(0.475, [0.7, 0.9], { support: 0.3 })];
    Object.assign(record.terms[0], { fronts, gradient: { size: record.x.map((x) => 10 * x) } });
    await open(record);
    for (const map of [0, 1]) {
      expect([await pixel(map, 0.5, 0.6), await pixel(map, 0.5, 0.18)].map(isPink)).toEqual([true, false]);
      expect(await hover(map, 0.503, 0.6)).toMatchObject({ "front's steepness": '7', "front's width": '0.25' });
    }
    expect(await hover(1, 0.82, 0.5)).toEqual({ east: '0.8', north: expect.any(String), steepness: '8' });
    expect(await page().locator('.listing', { hasText: 'Fronts of' }).locator('tbody tr').count()).toBe(1);
  });

  test("a step shows its own lines, one map shows every step's, and a link goes to its time", async () => {
    const record = makePanel();
    // The record's rows are a grid of 20 × 20, whose left half holds the first and third years.
    const pairs = gridPairs(20).filter(([from, to]) => to === from + 1 && from % 20 === (from < 200 ? 1 : 7));
    const segments = segmentsOf(pairs);
    segments.from.forEach((row, e) => (segments.time[e] = row < 200 ? 2001 : 2003));
    const fronts = [frontAt(4.5, [0, 9], { time: 2002 })];
    Object.assign(record.terms[0], { borders: [], segments, fronts, gradient: { size: record.x } });
    await open(record);
    // The frame spans 9.54 units, around 4.5.
    const places = [1.5, 4.5, 7.5].map((east) => 0.5 + (east - 4.5) / 9.54);
    const linesOn = async (map) => {
      const found = [];
      for (const across of places) found.push(await hover(map, across, 0.45));
      return found;
    };
    const drawn = async () => (await linesOn(0)).map((facts) => 'jump' in facts || "front's width" in facts);
    expect(await drawn()).toEqual([false, false, false]);
    expect((await linesOn(2)).map((facts) => facts['year of the line'])).toEqual(['2001', '2002', '2003']);
    for (const step of [0, 1, 2]) {
      await page().getByRole('button', { name: 'Next year' }).click();
      expect(await drawn()).toEqual([0, 1, 2].map((line) => line === step));
    }
    await page().locator('.finding a').first().click();
    expect(await page().locator('output').textContent()).toBe('year: 2001');
  });

  test("one time's neighbours get their line, although other sites lie between them", async () => {
    const record = makePanel();
    const segments = segmentsOf([[83, 86]]);
    segments.time.fill(2001);
    Object.assign(record.terms[0], { borders: [], segments });
    await open(record);
    await page().getByRole('button', { name: 'Next year' }).click();
    expect((await hover(0, 0.5, 0.55)).jump).toBe('2, higher on the right');
  });
});
