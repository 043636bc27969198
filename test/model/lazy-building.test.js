// What a model builds for its first prediction is built once, however many ask.
const { fit, loadModel, simulate } = require('../../dist');
const { Session } = require('../../dist/runtime/session');

const { table, options } = simulate({ n: 300 });
const places = simulate({ n: 20, seed: 2 }).table;
let saved, expected;

beforeAll(async () => {
  const model = await fit(table, { ...options, resamples: 0 });
  [saved, expected] = [JSON.stringify(model), model.predict(places)];
});
afterEach(() => jest.restoreAllMocks());

/** Calls `hear` as each asynchronous building of the kriging begins. */
function whenBuilding(hear) {
  const { run } = Session.prototype;
  jest.spyOn(Session.prototype, 'run').mockImplementation(function (name, ...rest) {
    const running = run.call(this, name, ...rest);
    if (name === 'kriging') hear();
    return running;
  });
}

test('many first predictions share one building', async () => {
  const model = loadModel(saved);
  const began = jest.fn();
  whenBuilding(began);
  const all = await Promise.all(Array.from({ length: 12 }, () => model.predictAsync(places)));
  expect(all).toEqual(Array(12).fill(expected));
  expect(began).toHaveBeenCalledTimes(1);
});

test.each([0, 1])('an abort of prediction %i, which builds or waits, leaves the others whole', async (aborted) => {
  const model = loadModel(saved);
  const controller = new AbortController();
  whenBuilding(() => controller.abort('enough'));
  const ask = (i) => model.predictAsync(places, i === aborted ? { signal: controller.signal } : {});
  const outcomes = await Promise.allSettled([0, 1, 2].map(ask));
  expect(outcomes.map(({ value, reason }) => value ?? reason)).toEqual(
    [0, 1, 2].map((i) => (i === aborted ? 'enough' : expected)),
  );
});

test('predict does not wait for a building that is under way', async () => {
  const model = loadModel(saved);
  let meanwhile;
  whenBuilding(() => (meanwhile = model.predict(places)));
  expect([await model.predictAsync(places), meanwhile]).toEqual([expected, expected]);
});
