// Drives a report in Chromium. A test fails if the page throws, logs an error or makes a request.
const { renderReport } = require('../../dist/outputs/report/report');
const { browserPath, launchBrowser, openReport, redrawn } = require('../../scripts/browser');
const { scratchFolder } = require('./files');

/** `body` gets the tools. They name a place by a map's number, and by shares of that map from its top left. */
function describeInBrowser(title, body, device = { viewport: { width: 1200, height: 900 } }) {
  (browserPath ? describe : describe.skip)(title, () => {
    const scratch = scratchFolder();
    let browser, page, trouble;
    beforeAll(async () => {
      browser = await launchBrowser();
      page = await browser.newPage(device);
      page.on('pageerror', (error) => trouble.push(error.message));
      page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
      page.on('request', (request) => /^(file|data|blob):/.test(request.url()) || trouble.push(request.url()));
    });
    afterAll(() => browser.close());
    beforeEach(() => {
      trouble = [];
      return page.setViewportSize(device.viewport);
    });
    afterEach(() => expect(trouble).toEqual([]));

    async function open(record, shapes) {
      // Otherwise it would be a reload, which keeps the last zoom.
      await page.goto('about:blank');
      await openReport(page, scratch.write('report.html', renderReport(record, shapes)));
    }

    /** The tooltip's facts, if it shows. */
    async function facts() {
      await redrawn(page);
      const tooltip = page.locator('#tooltip');
      if (await tooltip.isHidden()) return undefined;
      return Object.fromEntries((await tooltip.textContent()).split('\n').map((line) => line.split(': ')));
    }

    /** Moves the mouse there or taps, and returns the tooltip's facts. */
    async function hover(map, across, down) {
      await redrawn(page);
      const pane = page.locator('.pane').nth(map);
      const { width, height } = await pane.boundingBox();
      await pane[device.hasTouch ? 'tap' : 'hover']({ position: { x: across * width, y: down * height } });
      return facts();
    }

    /** Red, green, blue and opacity of each pixel along one row. */
    async function scanLine(map, down) {
      await redrawn(page);
      const read = (canvas, y) => [...canvas.getContext('2d').getImageData(0, y * canvas.height, canvas.width, 1).data];
      const bytes = await page.locator('canvas').nth(map).evaluate(read, down);
      return Array.from({ length: bytes.length / 4 }, (_, at) => bytes.slice(4 * at, 4 * at + 4));
    }

    async function pixel(map, across, down) {
      const line = await scanLine(map, down);
      return line[Math.floor(across * line.length)];
    }

    body({ page: () => page, open, hover, facts, pixel, scanLine, scratch });
  });
}

module.exports = { describeInBrowser };
