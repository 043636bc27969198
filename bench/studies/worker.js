// Makes one fit on one thread, and reduces it to the figures that any table may want.
const { fit, measure } = require('../../dist');
const { serve } = require('../common/child');
const { mean } = require('../common/statistics');
const { datasets } = require('./datasets');
const methods = require('./methods');

const Z_95 = 1.959964;

function termFigures(model, truth) {
  const accuracy = truth && measure(model, truth);
  return model.terms.map(({ name, coefficients, standardErrors, clusterCount }) => {
    const covers = (value, i) => Number(Math.abs(value - truth[name].coefficients[i]) <= Z_95 * standardErrors[i]);
    const coverage = truth && standardErrors && mean(coefficients.map(covers));
    return { name, clusterCount, coverage, ...accuracy?.[name] };
  });
}

function predictionFigures(model, heldOut, response) {
  const logged = /^log\((.+)\)$/.exec(response)?.[1];
  const observed = logged ? heldOut[logged].map(Math.log) : heldOut[response];
  const { predicted, lower, upper } = model.predict(heldOut, { level: 0.95 });
  return {
    rmse: Math.sqrt(mean(observed.map((value, i) => (value - predicted[i]) ** 2))),
    coverage: mean(observed.map((value, i) => Number(lower[i] <= value && value <= upper[i]))),
    width: mean(upper.map((value, i) => value - lower[i])),
  };
}

// Jobs arrive grouped by their data.
let loaded = {};

async function evaluate({ dataset, replicate, method, quick }) {
  const key = `${dataset} ${replicate}`;
  if (loaded.key !== key) loaded = { key, ...(await datasets[dataset].load(replicate, quick)) };
  const { table, options, truth, heldOut } = loaded;
  const start = performance.now();
  const model = await fit(table, { ...options, ...methods[method].options, threads: 1 });
  return {
    seconds: (performance.now() - start) / 1000,
    warnings: model.warnings.map((warning) => warning.code),
    terms: termFigures(model, truth),
    prediction: heldOut && predictionFigures(model, heldOut, options.response),
  };
}

serve({ evaluate });
