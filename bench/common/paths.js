const fs = require('node:fs');
const path = require('node:path');

const inProject = (...parts) => path.join(__dirname, '../..', ...parts);

// The authors' data and the field data live outside the project.
const referenceFolder = process.env.SCVC_REFERENCE_DATA ?? inProject('../shared/data');
const referencePath = (file) => path.resolve(referenceFolder, file);
const hasReferenceData = fs.existsSync(referenceFolder);

/** Writes the whole file or none of it, so that an interrupted run can be resumed. */
function save(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const partial = `${file}.${process.pid}.partial`;
  fs.writeFileSync(partial, text);
  fs.renameSync(partial, file);
}

const loadJson = (file) => (fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined);

module.exports = { inProject, referencePath, hasReferenceData, save, loadJson };
