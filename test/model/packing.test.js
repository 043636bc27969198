const fc = require('fast-check');
const { runWithoutPause } = require('../../dist/base/steps');
const { pack, unpack } = require('../../dist/model/saved/packing');

const bytesOf = (values) => Buffer.from(values.buffer).toString('hex');

test('packing loses no bit, at any count of distinct values', () => {
  const odd = [0, -0, NaN, Infinity, 5e-324, -1, 2 ** 31 - 1];
  const property = fc.property(
    fc.constantFrom(1, 2, 3, 5, 16, 17, 256, 257, 900),
    fc.integer({ min: 0, max: 3000 }),
    (distinct, length) => {
      const values = Array.from({ length }, (_, i) => odd[(7 * i) % distinct] ?? ((7 * i) % distinct) + 0.5);
      const given = { doubles: Float64Array.from(values), within: [{ integers: Int32Array.from(values) }], name: 'a' };
      const { doubles, within, name } = runWithoutPause(unpack(runWithoutPause(pack(given))));
      expect([bytesOf(doubles), bytesOf(within[0].integers), name]).toEqual([
        bytesOf(given.doubles),
        bytesOf(given.within[0].integers),
        'a',
      ]);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('three clusters take two bits a site, and codes that are too few are refused', () => {
  const packed = runWithoutPause(pack(Int32Array.from({ length: 1600 }, (_, site) => site % 3)));
  expect(packed.codes.byteLength).toBe(400);
  expect(() => runWithoutPause(unpack({ ...packed, length: 2 ** 30 }))).toThrow(/codes/);
});
