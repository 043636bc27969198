// The reference data lives outside the project. Without it, the tests that need it are skipped by name.
const fs = require('node:fs');
const path = require('node:path');

const folder = process.env.SCVC_REFERENCE_DATA ?? path.join(__dirname, '../../../shared/data');
const present = fs.existsSync(folder);

module.exports = {
  referencePath: (file) => path.join(folder, file),
  referenceTest: present ? test : test.skip,
};
