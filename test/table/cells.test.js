const fc = require('fast-check');
const { bareNumber, toNumber } = require('../../dist/table/cells');

test('a bare number is the double that JavaScript reads, to the last bit', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^-?(\d{1,18}\.?\d{0,12}|\.\d{1,20})$/), (cell) => {
      expect(bareNumber(cell)).toBe(Number(cell));
    }),
    { numRuns: 5000, seed: 1, examples: [['-0'], ['-0.0'], ['0.3'], ['999999999999999'], ['9007199254740993']] },
  );
});

test.each([
  ['', NaN],
  ['-', undefined],
  ['.', undefined],
  ['-.', undefined],
  ['1.2.3', undefined],
  ['1-2', undefined],
  ['0x10', undefined],
  ['+1', 1],
  [' 1', 1],
  ['1e3', 1000],
  ['1e999', NaN],
])('%j is not bare, and is read as %p', (cell, value) => {
  expect([bareNumber(cell), toNumber(cell)]).toEqual([NaN, value]);
});
