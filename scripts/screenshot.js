// `npm run screenshot`: redraws docs/report.png from the README's simulated example, down to the last term's maps.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { launchBrowser, openReport } = require('./browser');

const root = path.join(__dirname, '..');
const WIDTH = 1200;

function runExample(folder) {
  fs.mkdirSync(folder, { recursive: true });
  const readme = fs.readFileSync(path.join(root, 'README.md'), 'utf8');
  for (const [, words] of readme.matchAll(/^scvc (.* fronts\.\w+)$/gm)) {
    execFileSync(process.execPath, [path.join(root, 'dist/cli/main.js'), ...words.split(' ')], { cwd: folder });
  }
}

async function main() {
  runExample(path.join(root, 'out'));
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: { width: WIDTH, height: 900 } });
    await openReport(page, path.join(root, 'out/fronts.html'));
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
