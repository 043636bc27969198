const fc = require('fast-check');
const { runNow } = require('../dist/native/addon');
const { varyingTable } = require('./support/varying-data');

const table = varyingTable({ rows: 40 });
const weighting = { kernel: 'gaussian', adaptive: true, bandwidth: 12 };
const sites = {
  frame: { space: 'plane', origin: new Float64Array(3), scale: Float64Array.of(1, 1, 1) },
  x: Float64Array.from(table.u),
  y: Float64Array.from(table.v),
  mass: new Float64Array(40).fill(1),
};

/** A valid input for each operation. */
function validInputs() {
  const gwrSample = {
    ...sites,
    terms: 2,
    globals: 1,
    rowStart: Int32Array.from({ length: 41 }, (_, i) => i),
    values: Float64Array.from(table.y.flatMap((y, i) => [1, table.a[i], table.b[i], y])),
  };
  const sample = runNow('gwrSample', gwrSample);
  const gwrFit = { sample, weighting, noiseVariance: 1 };
  const gwrPredictor = { ...sites, weighting, model: runNow('gwrFit', gwrFit).model };
  const gwrPredict = { predictor: runNow('gwrPredictor', gwrPredictor), x: sites.x, y: sites.y };
  return { gwrSample, gwrScore: { sample, weighting, grain: 3 }, gwrFit, gwrPredictor, gwrPredict };
}

/** Breaks one number, array or handle, however deep. */
function damage(value, pick, number) {
  if (ArrayBuffer.isView(value))
    return pick % 3 === 0 ? value.slice(pick % 5) : value.slice().fill(number, pick % 4, pick % 50);
  const keys = typeof value === 'object' ? Object.keys(value) : [];
  if (keys.length === 0) return number;
  const key = keys[pick % keys.length];
  return { ...value, [key]: damage(value[key], Math.floor(pick / keys.length), number) };
}

test('a damaged input to any GWR operation gives a result or a clean error', () => {
  const inputs = validInputs();
  const numbers = fc.constantFrom(0, -1, 0.5, 3, 1e-300, 1e9, 1e300, Infinity, NaN);
  let refused = 0;
  const property = fc.property(fc.constantFrom(...Object.keys(inputs)), fc.nat(), numbers, (name, pick, number) => {
    try {
      const result = runNow(name, damage(inputs[name], pick, number));
      if (name === 'gwrSample') runNow('gwrFit', { ...inputs.gwrFit, sample: result });
      if (name === 'gwrPredictor') runNow('gwrPredict', { ...inputs.gwrPredict, predictor: result });
    } catch (error) {
      expect(['INVALID_VALUE', 'NUMERICAL_FAILURE']).toContain(error.code);
      refused++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
  expect(refused).toBeGreaterThan(500);
});
