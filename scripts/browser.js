// Starts the machine's own Chromium or Chrome, headless. CHROME_PATH names one that is not on the PATH.
const fs = require('node:fs');
const path = require('node:path');

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

const browserPath =
  process.env.CHROME_PATH ??
  (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => NAMES.map((name) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));

function launchBrowser() {
  if (!browserPath) throw new Error('Chromium was not found. Install it, or set CHROME_PATH.');
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
  return require('playwright-core').chromium.launch({ executablePath: browserPath, args });
}

/** Loads a report, and waits until every figure is drawn. */
async function openReport(page, file) {
  await page.goto(require('node:url').pathToFileURL(file).href);
  await page.waitForSelector('#figures[data-drawn]');
}

/** Waits until every map has caught up with the last zoom or switch. */
const redrawn = (page) => page.waitForSelector('#figures:not([aria-busy])');

module.exports = { browserPath, launchBrowser, openReport, redrawn };
