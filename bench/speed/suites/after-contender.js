// What the suite `after` runs in a process of its own.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { fit, loadModel, predictGrid } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { regionsText } = require('../../../dist/outputs/regions/regions');
const { segmentsText } = require('../../../dist/outputs/regions/segments');
const { renderReport } = require('../../../dist/outputs/report/report');
const { serve } = require('../../common/child');
const { inProject } = require('../../common/paths');
const { median } = require('../../common/statistics');
const { timed } = require('../gauges');

const threads = 1;
const SINGLE_ROWS = 1000;
/** No peer does these. */
const BESIDE_THE_FIT = ['gradient', 'summary', 'report'];

const rowOf = (table, i) => Object.fromEntries(Object.entries(table).map(([name, values]) => [name, values[i]]));

/** Each has a model that was just loaded, and so builds all that it needs. */
const TASKS = {
  predict: (model, { fresh }) => model.predict(fresh),
  explain: (model, { fresh }) => model.predict(fresh, { explain: true }),
  command(_, { modelFile, freshFile, folder }) {
    const words = ['predict', modelFile, freshFile, '--threads', threads, '--out', path.join(folder, 'out.csv')];
    execFileSync(process.execPath, [inProject('dist/cli/main.js'), ...words], { stdio: 'pipe' });
  },
  row: (model, { singles }) => singles.forEach((row) => model.predict([row])),
  map: (model, { fresh, folder }) =>
    predictGrid(model, path.join(folder, 'map.tif'), { size: fresh.y.length ** -0.5, threads }),
  draw: (model, { fresh }) => model.draw(fresh, { count: 100, threads }),
  total: (model, { fresh }) => model.total(fresh, { threads }),
  refit: (model, { table }) => model.refit(table, { threads }),
  regions: (model) => [...regionsText(recordOf(model))],
  segments: (model) => [...segmentsText(recordOf(model))],
  save: (model) => JSON.stringify(model),
  load: (_, { text }) => loadModel(text),
  gradient: (model) => model.terms[0].gradient,
  summary: (model) => model.summary(),
  report: (model) => renderReport(recordOf(model)),
};

const secondsOf = async (work) => (await timed(work)).seconds;

/** The median seconds of each task, and what those without a peer are held against. */
async function measureAll(workload, { tasks, folder }, rounds) {
  // A fit that no task is held against may take every core.
  const timesFit = tasks.some((task) => BESIDE_THE_FIT.includes(task));
  const fitted = await timed(() => fit(workload.table, { ...workload.options, ...(timesFit && { threads }) }));
  const [text, modelFile] = [JSON.stringify(fitted.result), path.join(folder, 'model.json')];
  fs.writeFileSync(modelFile, text);
  const singles = Array.from({ length: SINGLE_ROWS }, (_, i) => rowOf(workload.fresh, i % workload.fresh.y.length));
  const seconds = {};
  for (const task of tasks) {
    const samples = [];
    for (let round = 0; round < rounds; round++) {
      const model = loadModel(text);
      samples.push(await secondsOf(() => TASKS[task](model, { ...workload, folder, text, modelFile, singles })));
    }
    seconds[task] = median(samples) / (task === 'row' ? SINGLE_ROWS : 1);
  }
  const [plain, hash] = [JSON.parse(text), (json) => createHash('sha256').update(json).digest()];
  const name = 'JSON and SHA-256 of the same text';
  const floors = [
    { task: 'save', name, seconds: await secondsOf(() => hash(JSON.stringify(plain))) },
    { task: 'load', name, seconds: await secondsOf(() => [JSON.parse(text), hash(text)]) },
    ...BESIDE_THE_FIT.map((task) => ({ task, name: 'our fit', seconds: fitted.seconds })),
  ];
  return { seconds, floors };
}

/** The small workload warms up for the large one, which runs once. */
async function afterFit({ small, workload, rounds, ...shared }) {
  const first = await measureAll(small, shared, rounds);
  const { seconds, floors } = await measureAll(workload, shared, 1);
  return { small: first.seconds, large: seconds, floors };
}

serve({ afterFit });
