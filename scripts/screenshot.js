// `npm run screenshot`: redraws docs/report.png from the example of `npm start`, down to the last term's maps.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { launchBrowser, openReport } = require('./browser');

const root = path.join(__dirname, '..');
const WIDTH = 1200;

async function main() {
  execFileSync(process.execPath, [path.join(__dirname, 'start.js')]);
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: { width: WIDTH, height: 900 } });
    await openReport(page, path.join(root, 'out/report.html'));
    const { y } = await page.getByRole('heading', { name: 'Fit', exact: true }).boundingBox();
    const clip = { x: 0, y: 0, width: WIDTH, height: y - 4 };
    await page.screenshot({ path: path.join(root, 'docs/report.png'), fullPage: true, clip });
  } finally {
    await browser.close();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
