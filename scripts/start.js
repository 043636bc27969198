// `npm start`: fits the example. Words after `--` are further flags for `scvc fit`.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const command = `fit examples/levitus-200m.csv --response salinity --coordinates longitude,latitude --space lonlat
  --out out/results.csv --model out/model.json --segments out/segments.geojson --report out/report.html`.split(/\s+/);
const words = [...command, ...process.argv.slice(2)];

fs.mkdirSync(path.join(root, 'out'), { recursive: true });
console.error(`scvc ${words.join(' ')}\n`);
const { status } = spawnSync(process.execPath, ['dist/cli/main.js', ...words], { cwd: root, stdio: 'inherit' });
if (status === 0)
  console.error('\nWrote results.csv, model.json and segments.geojson in out/. Open out/report.html to see the maps.');
process.exitCode = status ?? 1;
