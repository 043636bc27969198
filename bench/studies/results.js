// Every fit's figures, kept on disk as one file each, so that a run resumes and tables share their fits.
const fs = require('node:fs');
const path = require('node:path');
const { startChild } = require('../common/child');
const { loadJson, save } = require('../common/paths');
const { datasets } = require('./datasets');

class Results {
  constructor(folder, { replicates, quick }) {
    this.folder = folder;
    this.replicates = replicates;
    this.quick = quick;
  }

  #file({ dataset, replicate, method }) {
    const name = [dataset, datasets[dataset].source, replicate, 'json'].filter(Boolean).join('.');
    return path.join(this.folder, method, name);
  }

  #jobs(dataset, method) {
    const length = datasets[dataset].real ? (datasets[dataset].folds ?? 1) : this.replicates;
    return Array.from({ length }, (_, i) => ({ dataset, replicate: i + 1, method, quick: this.quick }));
  }

  discard(method) {
    fs.rmSync(path.join(this.folder, method), { recursive: true, force: true });
  }

  /** One result a replicate, or none unless all are there: a mean over the fits that survived would flatter. */
  of(dataset, method) {
    const results = this.#jobs(dataset, method).map((job) => loadJson(this.#file(job)));
    return results.includes(undefined) ? [] : results;
  }

  /** The fits that the tables still lack, each once, early replicates first. */
  missing(tables) {
    const jobs = tables.flatMap((table) =>
      table.datasets.flatMap((dataset) => table.methods.flatMap((method) => this.#jobs(dataset, method))),
    );
    return [...new Map(jobs.map((job) => [this.#file(job), job])).values()]
      .filter((job) => !fs.existsSync(this.#file(job)))
      .sort((a, b) => a.replicate - b.replicate || a.dataset.localeCompare(b.dataset));
  }

  /** Calls `onDone(job, error)` after each fit. A failure is not kept, so the next run tries it again. */
  async compute(jobs, processes, onDone) {
    const queue = jobs.values();
    const work = async () => {
      let child;
      for (const job of queue) {
        child ??= startChild(path.join(__dirname, 'worker.js'));
        try {
          save(this.#file(job), JSON.stringify(await child.call('evaluate', job)));
          onDone(job);
        } catch (error) {
          onDone(job, error);
          await child.close();
          child = undefined;
        }
      }
      await child?.close();
    };
    await Promise.all(Array.from({ length: processes }, work));
  }
}

module.exports = { Results };
