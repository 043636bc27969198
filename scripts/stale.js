// Whether something that was built is older than its sources. Paths are relative to the project.
const fs = require('node:fs');
const path = require('node:path');

const NATIVE_SOURCES = ['cpp', 'binding', 'cmake', 'CMakeLists.txt'];

/** When a file, or anything in a folder, was last changed; 0 if it does not exist. */
function newest(entry) {
  const file = path.resolve(__dirname, '..', entry);
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(0, ...fs.readdirSync(file).map((name) => newest(path.join(file, name))));
}

const stale = (target, sources) => newest(target) < Math.max(...sources.map(newest));

module.exports = { NATIVE_SOURCES, newest, stale };
