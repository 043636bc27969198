// A file's units reach the model. test/outputs/report has those of delimited text.
const { fit, loadModel, readTable } = require('../../dist');
const { scratchFolder } = require('../support/files');
const { gdalTest, ncgen, run } = require('../support/gdal');
const { referencePath, referenceTest } = require('../support/reference');

referenceTest.each([
  ['files/reduced.nc', { select: { latitude: [0, 20], longitude: [150, 170] } }, { response: 'sst' }, 'degree_C'],
  ['files/a03_hy1.csv', {}, { response: 'CTDTMP', coordinates: ['LONGITUDE', 'CTDPRS'] }, 'IPTS-68'],
])('%s gives its response a unit, which is saved', async (file, reading, options, unit) => {
  const table = await readTable(referencePath(file), reading);
  const model = await fit(table, { ...options, method: 'gwr', neighbors: 50, missing: 'drop', threads: 1 });
  expect(loadModel(JSON.stringify(model)).describe().unit).toBe(unit);
});

const scratch = scratchFolder();

gdalTest('so does a GeoTIFF that GDAL wrote', async () => {
  const values = Array.from({ length: 64 }, (_, cell) => Math.sin(cell * cell));
  const cdl = `dimensions: y = 8; x = 8; variables: float x(x); x:axis = "X"; float y(y); y:axis = "Y"; float h(y, x); h:units = "ft";
data: x = 1,2,3,4,5,6,7,8; y = 1,2,3,4,5,6,7,8; h = ${values};`;
  run('gdal_translate', [ncgen(scratch.at('h.nc'), cdl), scratch.at('h.tif')]);
  const model = await fit(await readTable(scratch.at('h.tif')), { response: 'band_1', method: 'gwr', neighbors: 30 });
  expect(model.describe().unit).toBe('ft');
});
