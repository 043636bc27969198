// Brings a checkout up to date, so that `npm start` and `npm test` work in a fresh clone.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { NATIVE_SOURCES, newest, stale } = require('./stale');

const root = path.join(__dirname, '..');

// A step that fails has said why, and a stack trace would only bury that.
function run(command) {
  if (spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] }).status !== 0) process.exit(1);
}

// In a global install from git, npm links its temporary clone in place of the package, and then deletes the clone.
const { _PACOTE_NO_PREPARE_: fromGit, npm_config_global: isGlobal, npm_config_install_links: copies } = process.env;
if (fromGit && isGlobal === 'true' && copies !== 'true') {
  console.error('To install scvc globally from git, add --install-links to the command.');
  process.exit(1);
}

// The flags undo whatever an outer npm command passes down, as `npm install -g git+…` and `npm pack --dry-run` do.
if (
  !newest('node_modules/typescript/package.json') ||
  stale('node_modules/.package-lock.json', ['package-lock.json'])
) {
  run('npm ci --ignore-scripts --include=dev --global=false --dry-run=false');
}
if (stale('build/Release/scvc.node', NATIVE_SOURCES)) run('npm run -s build:native');
// By the file that the build writes last, since one that fails leaves the earlier ones behind.
if (stale('dist/outputs/report/land.json.br', ['ts', 'scripts/build-js.js', 'scripts/coastlines.js']))
  run('npm run -s build:js');
