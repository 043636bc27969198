const fs = require('node:fs');
const { readDataset } = require('../../dist/io/read-table');
const { writeTable } = require('../../dist/io/writing/write-table');

/** A file's columns as ordinary arrays, the codes of its warnings, and the space that it declares. */
async function readAll(paths, options) {
  const warnings = [];
  const dataset = await readDataset([paths].flat(), { ...options, onWarning: ({ code }) => warnings.push(code) });
  const table = Object.fromEntries(dataset.columns.map(({ name, values }) => [name, [...values]]));
  return { table, warnings, space: dataset.geo?.space };
}

/** Reads a file and writes it out again, as the command does. `space` is the fit's. */
async function rewrite(input, output, { coordinates = [], space } = {}) {
  const warnings = [];
  const dataset = await readDataset([input], { onWarning: ({ code }) => warnings.push(code) });
  const location = coordinates.map((name) => dataset.columns.find((column) => column.name === name).values);
  await writeTable(output, { ...dataset, space }, [], location);
  return { text: fs.readFileSync(output, 'utf8'), warnings };
}

module.exports = { readAll, rewrite };
