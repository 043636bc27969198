/* global document, history */
// What a reader does with a report: saves, prints, taps, steps and goes back.
const fs = require('node:fs');
const { parseXml } = require('@rgrove/parse-xml');
const { makeBordered, makePanel } = require('../../support/record');
const { describeInBrowser } = require('../../support/report-page');

describeInBrowser('saving and printing', ({ page, open, pixel }) => {
  async function saved(figure, format) {
    const download = page().waitForEvent('download');
    await page().locator('figure').nth(figure).getByRole('button', { name: format }).click();
    return { name: (await download).suggestedFilename(), bytes: fs.readFileSync(await (await download).path()) };
  }

  /** Runs in the page: the size of a PNG, and its colours at some shares of that. */
  async function colorsOf([base64, places]) {
    const image = Object.assign(document.createElement('img'), { src: `data:image/png;base64,${base64}` });
    await image.decode();
    const { width, height } = image;
    const context = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d');
    context.drawImage(image, 0, 0);
    return { width, colors: places.map(([x, y]) => [...context.getImageData(x * width, y * height, 1, 1).data]) };
  }

  test('a map is saved with its title, keys, axes and caption, whatever its name holds', async () => {
    const record = makeBordered({ unit: '€' });
    record.terms[1].name = 'a<b>&\x01';
    await open(record);
    const { name, bytes } = await saved(0, 'SVG');
    expect(name).toBe('slope-of-a-b.svg');
    const { text } = parseXml(bytes.toString()).root;
    for (const words of ['Slope of a<b>&', 'price (€) per unit of', '≥ 0.8', 'east', 'north', 'The change in price'])
      expect(text).toContain(words);

    // The colours, and their key.
    expect(bytes.toString().match(/<image /g)).toHaveLength(2);

    const png = (await saved(0, 'PNG')).bytes.toString('base64');
    const { width, colors } = await page().evaluate(colorsOf, [
      png,
      [
        [0.85, 0.5],
        [0.001, 0.001],
      ],
    ]);
    expect(width).toBeGreaterThan(1000);
    expect(colors).toEqual([await pixel(0, 0.85, 0.5), [255, 255, 255, 255]]);
  });

  test('every figure can be saved, as it is shown', async () => {
    await open(makePanel());
    await page().getByRole('button', { name: 'Next year' }).click();
    await pixel(0, 0.5, 0.5);
    const titles = await page().locator('figure h3').allTextContents();
    expect(titles[0]).toBe('Intercept of price, at year 2001');
    for (const [figure, title] of titles.entries())
      expect(parseXml((await saved(figure, 'SVG')).bytes.toString()).root.text).toContain(title);
  });

  test('on paper the keys need no backgrounds, and nothing is cut off or left to scroll', async () => {
    const record = makeBordered({ warnings: [{ code: 'LONG', message: 'word '.repeat(80) }] });
    Object.assign(record.terms[1], { clusters: new Int32Array(400).map((_, row) => row % 100), clusterCount: 100 });
    await open(record);
    await page().emulateMedia({ media: 'print' });
    // A4, within its margins.
    await page().setViewportSize({ width: 718, height: 1047 });
    const found = await page().evaluate(() => {
      const all = (selector) => [...document.querySelectorAll(selector)];
      const isCut = (node) => node.scrollWidth > node.clientWidth + 1 || node.scrollHeight > node.clientHeight + 1;
      return {
        cut: all('pre, .listing > div').filter(isCut).length,
        beyond: all('figure, table, pre').filter((node) => node.getBoundingClientRect().right > 718.5).length,
        samples: all('.legend rect').filter((node) => node.getBoundingClientRect().width > 5).length,
        controls: all('button, input').filter((node) => node.checkVisibility()).length,
      };
    });
    await page().emulateMedia({ media: null });
    expect(found).toEqual({ cut: 0, beyond: 0, samples: 6, controls: 0 });
  });
});

describeInBrowser('stepping and going back', ({ page, open, hover, facts, scratch }) => {
  const chosen = () => page().locator('label:has(:checked)').textContent();

  test('the values under a resting pointer follow the keyboard, and name their time', async () => {
    await open(makePanel());
    expect(await hover(0, 0.5, 0.5)).toMatchObject({ year: 'mean of all', coefficient: '25' });
    await page().getByRole('slider').focus();
    for (const [year, coefficient] of [
      ['2001', '10'],
      ['2002', '20'],
    ]) {
      await page().keyboard.press('ArrowRight');
      expect(await facts()).toMatchObject({ year, coefficient });
    }
  });

  test('the level is charted along the years', async () => {
    await open(makePanel());
    const chart = page().locator('figure', { hasText: 'Level over the whole map' }).locator('svg');
    await chart.hover({ position: { x: 530, y: 100 } });
    await chart.getByText(/year: 2004.*40.*39.02 to 40.98/).waitFor();
  });

  test('after Back from another page, the controls and the maps are both as they were left', async () => {
    await open(makePanel());
    await page().getByText('standard error', { exact: true }).first().click();
    await page().getByRole('slider').press('End');
    await page().getByRole('button', { name: 'Zoom in' }).click();
    const before = await hover(0, 0.1, 0.1);
    await page().goto(`file://${scratch.write('other.html', '<p>Elsewhere</p>')}`);
    await page().goBack();
    await page().waitForSelector('#figures[data-drawn]');
    expect(await hover(0, 0.1, 0.1)).toEqual({ ...before, year: '2004', east: '3' });
    expect([await chosen(), await page().getByRole('slider').inputValue()]).toEqual(['standard error', '3']);
    expect(await page().locator('figure h3').nth(1).textContent()).toBe('Slope of area: standard error, at year 2004');
  });

  test('a place in the findings zooms there, and Back and Forward undo and redo that', async () => {
    await open(makeBordered({ side: 100 }));
    const [whole, entries] = [await hover(0, 0.1, 0.5), await page().evaluate(() => history.length)];
    await page().locator('.finding').getByRole('link', { name: '1', exact: true }).click();
    expect(await page().evaluate(() => history.length)).toBe(entries + 1);
    await page().getByRole('button', { name: 'Zoom in' }).click();
    await page().getByText('significance', { exact: true }).click();
    const zoomed = await hover(0, 0.1, 0.5);
    expect(zoomed).not.toEqual(whole);
    await page().goBack();
    expect([await hover(0, 0.1, 0.5), await chosen()]).toEqual([whole, 'estimate']);
    await page().goForward();
    expect([await hover(0, 0.1, 0.5), await chosen()]).toEqual([zoomed, 'significance']);
  });
});

describeInBrowser(
  'on a phone',
  ({ page, open, hover: tap, facts }) => {
    test('a tap leaves its values on the screen, through a step, until a tap elsewhere', async () => {
      await open(makePanel());
      for (const across of [0.06, 0.94]) {
        expect(await tap(0, across, 0.5)).toMatchObject({ coefficient: '25' });
        const { x, y, width } = await page().locator('#tooltip').boundingBox();
        expect([x >= 0, y >= 0, x + width <= 360]).toEqual([true, true, true]);
      }
      await page().getByRole('button', { name: 'Next year' }).tap();
      expect(await facts()).toMatchObject({ year: '2001', coefficient: '10' });
      await page().locator('figcaption').first().tap();
      expect(await facts()).toBeUndefined();
      expect(await page().evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    });

    test('a finger need not hit a border exactly', async () => {
      await open(makeBordered());
      expect((await tap(0, 0.63, 0.5)).jump).toMatch(/^3\.\d+, higher on the left/);
      expect((await tap(0, 0.8, 0.5)).jump).toBeUndefined();
    });
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true },
);
