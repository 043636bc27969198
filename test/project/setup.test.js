// When scripts/setup.js builds the JavaScript again.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { scratchFolder } = require('../support/files');

const scratch = scratchFolder();
const INSTALLED = ['node_modules/typescript/package.json', 'build/Release/scvc.node'];
const [SOURCE, COASTLINES] = ['ts/index.ts', 'scripts/coastlines.js'];
const [FIRST_BUILT, LAST_BUILT] = ['dist/index.js', 'dist/outputs/report/land.json.br'];

test.each([
  ['a finished build is kept', [SOURCE, COASTLINES, FIRST_BUILT, LAST_BUILT], false],
  ['a build that failed halfway is repeated', [SOURCE, COASTLINES, FIRST_BUILT], true],
  ['a change to the coastlines is built', [SOURCE, FIRST_BUILT, LAST_BUILT, COASTLINES], true],
])('%s', (_, oldestFirst, rebuilt) => {
  [...INSTALLED, ...oldestFirst].forEach((file, seconds) => {
    fs.mkdirSync(path.dirname(scratch.at(file)), { recursive: true });
    fs.utimesSync(scratch.write(file, ''), 1 + seconds, 1 + seconds);
  });
  scratch.write('package.json', JSON.stringify({ scripts: { 'build:js': 'mkdir rebuilt' } }));
  for (const script of ['scripts/setup.js', 'scripts/stale.js'])
    fs.copyFileSync(require.resolve(`../../${script}`), scratch.at(script));
  execFileSync(process.execPath, [scratch.at('scripts/setup.js')]);
  expect(scratch.list().includes('rebuilt')).toBe(rebuilt);
});
