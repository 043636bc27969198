// `npm run screenshot`: redraws the manual's pictures, from the reports of `npm start` and of the tutorial's zones.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { launchBrowser, openReport } = require('./browser');

const root = path.join(__dirname, '..');
const WIDTH = 1200;
const SLOPE = 'log(workers_per_km2)';
const ZONES = `dist/cli/main.js fit examples/us-unemployment-2009.csv --response log(unemployment) --covariates ${SLOPE}
  --coordinates longitude,latitude --space lonlat --zones state --max-clusters 1 --report out/zones.html`;

/** Each picture ends above a heading. */
const PICTURES = [
  { name: 'report', words: ['scripts/start.js'], heading: 'Fit' },
  { name: 'zones', words: ZONES.split(/\s+/), heading: SLOPE },
];

async function main() {
  const browser = await launchBrowser();
  try {
    for (const { name, words, heading } of PICTURES) {
      execFileSync(process.execPath, words, { cwd: root });
      const page = await browser.newPage({ viewport: { width: WIDTH, height: 900 } });
      await openReport(page, path.join(root, `out/${name}.html`));
      const { y } = await page.getByRole('heading', { name: heading, exact: true }).boundingBox();
      const clip = { x: 0, y: 0, width: WIDTH, height: y - 4 };
      await page.screenshot({ path: path.join(root, `docs/${name}.png`), fullPage: true, clip });
    }
  } finally {
    await browser.close();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
