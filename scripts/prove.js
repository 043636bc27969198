// Fails unless the addon recovers coefficients that are known. The install hook runs it in a process of its own.
const assert = require('node:assert');
const { fit } = require('../dist');
const { runNow } = require('../dist/native/addon');

const SIDE = 12;
/** The noise is a hundredth of the slope's jump, and a sound fit errs by less than the noise. */
const [NOISE, TOLERANCE] = [0.03, 0.3];
const slopeAt = (east) => (east < SIDE / 2 ? 2 : 5);

const rows = Array.from({ length: SIDE * SIDE }, (_, i) => {
  const [east, north, x] = [i % SIDE, Math.floor(i / SIDE), (1.5 + Math.sin(i * i) / 2) * (i % 5 < 2 ? 1 : -1)];
  return { east, north, x, y: 1 + slopeAt(east) * x + NOISE * Math.cos(7 * i * i) };
});

function expectNear(what, values, truthOf) {
  const error = Math.max(...rows.map((row, i) => Math.abs(values[i] - truthOf(row))));
  assert(error < TOLERANCE, `The ${what} of a trial fit are wrong by ${error}.`);
}

async function prove() {
  const model = await fit(rows, { response: 'y', covariates: ['x'], coordinates: ['east', 'north'], resamples: 0 });
  expectNear('slopes', model.terms[1].coefficients, ({ east }) => slopeAt(east));
  expectNear('predictions', model.predict(rows).predicted, ({ y }) => y);
  // A binary that does not suit its host often fails only when it throws.
  assert.throws(() => runNow('family', {}), { code: 'INVALID_VALUE' });
}

// An addon that never answers lets the process end, with its promise unsettled.
process.exitCode = 1;
prove().then(
  () => (process.exitCode = 0),
  (error) => console.error(error.message),
);
