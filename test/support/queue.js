// The package as it lies in a project with each version of BullMQ, and what the queue's tests share.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { hasRedis, launch } = require('./redis');

const root = path.join(__dirname, '../..');

/** A copy of the package that finds the named one of our dependencies as `bullmq`, and the others as they are. */
function copyBeside(bullmq) {
  const project = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-project-'));
  const home = path.join(project, 'scvc');
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(root, name), path.join(home, name), { recursive: true });
  fs.mkdirSync(path.join(home, 'node_modules'));
  const link = (target, place) => fs.symlinkSync(path.join(root, target), path.join(project, place), 'junction');
  link('node_modules', 'node_modules');
  link('build', 'scvc/build');
  link(`node_modules/${bullmq}`, 'scvc/node_modules/bullmq');
  afterAll(() => fs.rmSync(project, { recursive: true }));
  return home;
}

function onEachBullMQ(define) {
  // .ci/run sets the variable, so that these fail there rather than being skipped.
  const runs = hasRedis || process.env.SCVC_REQUIRE_REDIS;
  (runs ? describe : describe.skip).each([5, 6])('on redis-server, with BullMQ %i', (version) => {
    const home = runs && version === 5 ? copyBeside('bullmq5') : root;
    const { createQueue } = require(`${home}/dist/queue`);
    define({ home, createQueue, main: `${home}/dist/cli/main.js`, ScvcError: require(`${home}/dist`).ScvcError });
  });
}

async function runNode(...words) {
  const child = await launch(process.execPath, words, '');
  return { status: await child.exited, output: child.output };
}

async function until(condition) {
  while (!condition()) await sleep(20);
}

module.exports = { onEachBullMQ, runNode, until };
