// Makes one fit on one thread, and returns its figures.
const { fit } = require('../../dist');
const { serve } = require('../common/child');
const { timed } = require('./after');
const { datasets } = require('./datasets');
const { predictionFigures, seedFigures, termFigures } = require('./figures');
const { frontFigures, movingFigures } = require('./front-figures');
const methods = require('./methods');
const { pairFigures } = require('./pairs');

// Jobs arrive grouped by their data.
let loaded = {};

async function evaluate({ dataset, replicate, method, quick }) {
  const key = `${dataset} ${replicate}`;
  if (loaded.key !== key) loaded = { key, ...(await datasets[dataset].load(replicate, quick)) };
  const own = methods[method].options;
  const options = { ...loaded.options, ...(typeof own === 'function' ? own(loaded) : own), threads: 1 };
  const start = performance.now();
  const [model, cpuSeconds] = await timed(() => fit(loaded.table, options));
  const seconds = (performance.now() - start) / 1000;
  const { otherSeed } = methods[method];
  const other = otherSeed && (await fit(loaded.table, { ...options, seed: otherSeed }));
  return {
    seconds,
    df: model.df,
    overdispersion: model.overdispersion,
    curves: model.curves?.length ?? 0,
    terms: termFigures(model, loaded, datasets[dataset]),
    prediction: loaded.heldOut && predictionFigures(model, loaded),
    pairs: loaded.regions && pairFigures(model, loaded, other),
    front: loaded.front && frontFigures(model, loaded),
    moving: loaded.moving && movingFigures(model, loaded),
    after: await methods[method].after?.(model, { ...loaded, options, cpuSeconds }),
    seeds: other && seedFigures(model, other),
  };
}

serve({ evaluate });
