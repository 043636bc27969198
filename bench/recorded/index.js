// Shows that a change moved no result: `write` before it, and `check` after. See CONTRIBUTING.md.
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { deserialize, serialize } = require('node:v8');
const { inProject, save } = require('../common/paths');
const { cases } = require('./cases');

const TOLERANCE = 1e-9;
const FILE = inProject('out/recorded.bin');

const dataOf = (model) => Object.fromEntries(Object.entries(model).filter(([, value]) => typeof value !== 'function'));

/** Calls `found` with the path of each value that differs, and by how much. */
function compare(before, after, at, found) {
  if (typeof before === 'number' && typeof after === 'number') {
    const gap = Object.is(before, after) ? 0 : Math.abs(before - after) / Math.max(1, Math.abs(before));
    if (gap !== 0) found(at, Number.isNaN(gap) ? Infinity : gap);
  } else if (before && after && typeof before === 'object' && typeof after === 'object') {
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
      compare(before[key], after[key], `${at}.${key}`, found);
  } else if (before !== after) found(at, Infinity);
}

async function main() {
  const { positionals, values } = parseArgs({ allowPositionals: true, options: { package: { type: 'string' } } });
  const [action, pattern = ''] = positionals;
  if (!['write', 'check'].includes(action)) throw new Error('Usage: write [--package FOLDER], or check [PATTERN]');
  const { fit, loadModel, simulate } = require(path.resolve(values.package ?? inProject()));
  const recorded = action === 'check' ? deserialize(fs.readFileSync(FILE)) : {};
  let [checked, widest] = [0, 0];
  for (const { name, table, points, options } of cases(simulate)) {
    if (!new RegExp(pattern).test(name)) continue;
    const model = await fit(table, options);
    const leftOut = /left\sout\sin\sturn.*?\n\n/s.exec(model.summary())?.[0];
    const resultsOf = (each) => ({ model: dataOf(each), prediction: each.predict(points), leftOut });
    if (action === 'write') {
      recorded[name] = { results: resultsOf(model), saved: JSON.stringify(model) };
      continue;
    }
    const { results, saved } = recorded[name];
    let worst = { gap: 0 };
    for (const [label, each] of Object.entries({ fitted: model, loaded: loadModel(saved) }))
      compare(results, resultsOf(each), label, (at, gap) => gap > worst.gap && (worst = { at, gap }));
    if (worst.gap > TOLERANCE) console.log(`${name}: ${worst.at} moved by ${worst.gap.toPrecision(2)}`);
    [checked, widest] = [checked + 1, Math.max(widest, worst.gap)];
  }
  if (action === 'write') return save(FILE, serialize(recorded));
  console.log(`${checked} fits. The widest gap is ${widest.toPrecision(2)}.`);
  process.exitCode = widest > TOLERANCE ? 1 : 0;
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
