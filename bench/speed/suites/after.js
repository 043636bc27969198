// What comes after a fit, on one thread, beside the fastest peer.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { formatNumber, table } = require('../../common/markdown');
const { rows } = require('../run');
const { peerSeconds } = require('./after-peers');
const { workloadOf } = require('./kinds');

/** [label, kind of model, task]. A peer's time is known by the same task. */
const LINES = [
  ['Predict as many new rows', 'plain', 'predict'],
  ['… with `explain`', 'plain', 'explain'],
  ['… with zones, groups and a curve', 'effects', 'predict'],
  ['… with time', 'time', 'predict'],
  ['… counts', 'counts', 'predict'],
  ['… from a file to a file, by the command', 'plain', 'command'],
  ['Predict one row', 'plain', 'row'],
  ['A map of as many cells', 'plain', 'map'],
  ['100 joint draws', 'plain', 'draw'],
  ['A total', 'plain', 'total'],
  ['A refit', 'plain', 'refit'],
  ['Regions', 'plain', 'regions'],
  ['Segments', 'plain', 'segments'],
  ['Save', 'plain', 'save'],
  ['Load', 'plain', 'load'],
  ['One gradient', 'plain', 'gradient'],
  ['The summary, with the fronts', 'plain', 'summary'],
  ['… with time', 'time', 'summary'],
  ['The report', 'plain', 'report'],
];

module.exports = async function* after(run) {
  const sizes = run.quick ? [150, 300] : [3000, 30000];
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-after-'));
  const found = {};
  try {
    for (const kind of new Set(LINES.map((line) => line[1]))) {
      const [small, workload] = sizes.map((n) => workloadOf(kind, n, folder));
      const tasks = LINES.filter((line) => line[1] === kind).map((line) => line[2]);
      const request = { small, workload, tasks, folder, rounds: Math.min(3, run.sizes.rounds) };
      const ours = await run.measure(`After a fit, ${kind}`, 'afterFit', request, 'suites/after-contender.js');
      found[kind] = { ...ours, peers: [...ours.floors, ...peerSeconds(kind, small, workload, folder)] };
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  const lines = LINES.map(([label, kind, task]) => {
    const { small, large, peers } = found[kind];
    const [peer] = peers.filter((each) => each.task === task).sort((a, b) => a.seconds - b.seconds);
    return [label, ...[small[task], large[task], peer?.seconds].map((each) => formatNumber(1000 * each)), peer?.name];
  });
  yield { table: table(['Task, ms', ...sizes.map(rows), `Beside, ${rows(sizes[1])}`, 'That is'], lines) };
};
