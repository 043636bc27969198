// A seeded sample of `npm run sweeps`. It runs in a process of its own, where the readers can load their libraries.
const { gdalTest, run } = require('../support/gdal');

gdalTest.each([
  ['rasters', 80, 4],
  ['systems', 150, 5],
])('%s agree with GDAL, PROJ and ncdump, or are refused by name', (which, count, kinds) => {
  const printed = run(process.execPath, [__dirname, which, count]);
  const counts = Array.from(printed.matchAll(/(\d+) agreed, (\d+) refused, (\d+) wrong/g), (match) =>
    match.slice(1).map(Number),
  );
  expect(counts.map(([agreed, refused, wrong]) => [agreed > refused, wrong])).toEqual(Array(kinds).fill([true, 0]));
});
