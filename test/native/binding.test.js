// The addon is called directly, past every check that the TypeScript layer makes.
const fs = require('node:fs');
const path = require('node:path');
const { types } = require('node:util');
const fc = require('fast-check');
const { addon } = require('../../dist/native/addon');
const { cores } = require('../../dist/runtime/machine');
const { nativeInputs } = require('../support/native-inputs');

const native = addon();
const { inputs, handles, variants } = nativeInputs();
const names = Object.keys(inputs);
const cases = [...names.map((name) => [name, name, inputs[name]]), ...variants];
const limits = { cores: cores(), threads: 2, memory: 1e9, weight: 0 };
const INVALID = expect.objectContaining({ code: 'INVALID_VALUE' });

function takes(name, maker) {
  const given = inputs[name][handles[maker].field];
  // Two kinds of handle may go by one name.
  return (
    types.isExternal(given) && Object.keys(handles).every((other) => other === maker || handles[other].handle !== given)
  );
}

/** Gives `{ result }` or `{ code }`. Only a vast count of iterations is cancelled; any other long job is a hang. */
function attempt(name, input) {
  return new Promise((resolve) => {
    try {
      const job = native.start(name, input, limits, (error, result) => resolve({ code: error?.code, result }));
      if (input.maxIterations > 1000) setTimeout(() => native.cancel(job), 5);
    } catch (error) {
      resolve({ code: error.code });
    }
  });
}

/** An object that was made from damaged input must be safe in every operation that takes it. */
async function attemptOnwards(name, input) {
  const { code, result } = await attempt(name, input);
  expect([undefined, 'INVALID_VALUE', 'NUMERICAL_FAILURE', 'OUT_OF_MEMORY', 'CANCELLED']).toContain(code);
  if (code || !handles[name]) return code;
  const { field } = handles[name];
  for (const next of names.filter((other) => takes(other, name))) {
    await attemptOnwards(next, { ...inputs[next], [field]: result });
  }
}

/** The keys that lead to each value inside an input. */
function pathsIn(value) {
  if (typeof value !== 'object' || ArrayBuffer.isView(value)) return [];
  return Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((rest) => [key, ...rest])]);
}

function replace(value, [key, ...rest], change) {
  const copy = Array.isArray(value) ? [...value] : { ...value };
  copy[key] = rest.length > 0 ? replace(value[key], rest, change) : change(value[key]);
  return copy;
}

function detached(array) {
  const copy = array.slice();
  structuredClone(copy.buffer, { transfer: [copy.buffer] });
  return copy;
}

const EXTREMES = [0, 0.5, 1e-300, 1e-150, 1e9, 1e150, 1e300, -1e300, 2 ** 31 - 1, -(2 ** 31), Infinity, -Infinity, NaN];
const WORDS = ['full', 'mcp', 'lasso', 'bisquare', 'exponential', 'lonlat', ''];

// Damage that keeps a value's type, and so reaches the numerics.
function distort(value, { how, at, number }) {
  if (typeof value === 'string') return WORDS[at % WORDS.length];
  if (typeof value === 'boolean') return !value;
  if (Array.isArray(value)) return how % 2 === 0 ? value.slice(1) : [...value, ...value];
  if (typeof value === 'number') return number;
  if (!value.byteLength) return value;
  const index = at % value.length;
  return [
    () => value.slice().fill(number, index, index + 1),
    () => value.slice().fill(number, index),
    () => value.slice().fill(number),
    () => value.map((entry) => entry * number),
    () => value.toReversed(),
    () => value.subarray(1 + index),
    () => value.constructor.of(...value, number),
    () => detached(value),
  ][how]();
}

test('every operation of the binding has an input here, and that input is valid', async () => {
  const folder = path.join(__dirname, '../../binding');
  const sources = fs.readdirSync(folder).map((file) => fs.readFileSync(path.join(folder, file), 'utf8'));
  const tables = sources
    .join('')
    .match(/Operations \w+\(\) \{[^;]*/g)
    .join('');
  expect(names.toSorted()).toEqual(tables.match(/(?<=\{")\w+/g).sort());
  for (const [label, name, input] of cases)
    expect([label, (await attempt(name, input)).code]).toEqual([label, undefined]);
});

describe.each(cases)('%s', (_, name, input) => {
  const paths = pathsIn(input);

  test('damaged values give a result or a clean error', async () => {
    const number = fc.oneof(fc.constantFrom(...EXTREMES), fc.integer({ min: -2, max: 42 }));
    const damage = fc.record({ keys: fc.constantFrom(...paths), how: fc.nat(7), at: fc.nat(), number });
    const inner = (a, b) => b.keys.length - a.keys.length;
    const property = fc.asyncProperty(fc.array(damage, { minLength: 1, maxLength: 2 }), async (damages) => {
      const apply = (whole, one) => replace(whole, one.keys, (value) => distort(value, one));
      await attemptOnwards(name, damages.toSorted(inner).reduce(apply, input));
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('a value of the wrong type is refused', () => {
    const strangers = [
      null,
      1n,
      Symbol('s'),
      () => {},
      'text',
      [1, 2],
      {},
      new Float32Array(2),
      new DataView(new ArrayBuffer(16)),
    ];
    for (const stranger of strangers) {
      expect(() => native.runNow(name, stranger)).toThrow(INVALID);
      // Any text names a space: all but 'lonlat' are planar.
      for (const keys of paths.filter((keys) => stranger !== 'text' || !keys.includes('space'))) {
        expect(() =>
          native.runNow(
            name,
            replace(input, keys, () => stranger),
          ),
        ).toThrow(INVALID);
      }
    }
  });

  test('a getter that throws passes its error on', () => {
    const trap = new Proxy(input, { get: () => JSON.parse('{') });
    expect(() => native.runNow(name, trap)).toThrow(/JSON/);
  });
});

test.each([
  ['a cycle', (tree) => tree.with(tree.length - 2, 0)],
  ['a loop', (tree) => tree.with(0, 0)],
  ['a site past the last', (tree) => tree.with(5, 40)],
  ['a negative site', (tree) => tree.with(5, -1)],
  ['a detached buffer', detached],
])('a tree with %s is refused', (_, change) => {
  expect(() => native.runNow('problem', replace(inputs.problem, ['tree'], change))).toThrow(INVALID);
});

describe.each(Object.keys(handles))('the handle from %s', (maker) => {
  const { field, handle } = handles[maker];
  const users = names.filter((name) => takes(name, maker));

  test('is refused where another kind is wanted', () => {
    for (const name of names.filter((other) => !users.includes(other))) {
      for (const key of Object.keys(inputs[name]).filter((other) => types.isExternal(inputs[name][other]))) {
        expect(() => native.runNow(name, { ...inputs[name], [key]: handle })).toThrow(INVALID);
      }
    }
  });

  test('may be released under a running job, and twice, and is refused afterwards', async () => {
    const fresh = native.runNow(maker, inputs[maker]);
    const input = { ...inputs[users[0]], [field]: fresh };
    const running = attempt(users[0], input);
    native.release(fresh);
    native.release(fresh);
    expect((await running).code).toBeUndefined();
    expect(() => native.runNow(users[0], input)).toThrow(INVALID);
  });
});

test('the entry points take any arguments, and give a result or a clean error', () => {
  const argument = fc.oneof(
    fc.anything({ withBigInt: true, withTypedArray: true }),
    fc.constantFrom('locator', inputs.locator, limits),
  );
  const entry = fc.constantFrom('start', 'runNow', 'cancel', 'progress', 'release');
  const property = fc.property(entry, fc.array(argument, { maxLength: 4 }), (method, values) => {
    try {
      native[method](...values);
    } catch (error) {
      expect(error).toEqual(INVALID);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  for (const wrong of [null, {}, { ...limits, threads: 0.5 }, { ...limits, memory: NaN }]) {
    expect(() => native.start('locator', inputs.locator, wrong, () => {})).toThrow(INVALID);
  }
});
