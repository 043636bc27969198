// A file's units reach the model. test/outputs/report has those of delimited text.
const { fit, loadModel, readTable } = require('../../dist');
const { referencePath, referenceTest } = require('../support/reference');

referenceTest.each([
  ['files/reduced.nc', { select: { latitude: '0..20', longitude: '150..170' } }, { response: 'sst' }, 'degree_C'],
  ['files/a03_hy1.csv', {}, { response: 'CTDTMP', coordinates: ['LONGITUDE', 'CTDPRS'] }, 'IPTS-68'],
])('%s gives its response a unit, which is saved', async (file, reading, options, unit) => {
  const table = await readTable(referencePath(file), reading);
  const model = await fit(table, { ...options, method: 'gwr', neighbors: 50, missing: 'drop', threads: 1 });
  expect(loadModel(JSON.stringify(model)).describe().unit).toBe(unit);
});
