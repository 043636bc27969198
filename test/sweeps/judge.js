// Runs a script with GDAL's Python bindings, which come with its programs. One process serves thousands of cases.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

/** The Python that GDAL's own scripts use, which need not be the first on the path. */
const PYTHON = process.env.SCVC_GDAL_PYTHON ?? ['/usr/bin/python3'].find(fs.existsSync) ?? 'python3';

const judge = (script, request) =>
  execFileSync(PYTHON, [path.join(__dirname, script)], {
    input: JSON.stringify(request),
    encoding: 'utf8',
    maxBuffer: 2 ** 29,
  })
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

module.exports = { judge };
