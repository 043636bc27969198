// Fetches the sources of Eigen and CHOLMOD into vendor/, by the first route that has them. Needs no root.
const fs = require('node:fs');
const path = require('node:path');
const { LIBRARIES } = require('./sources/libraries');
const { ROUTES } = require('./sources/routes');
const { unpack } = require('./sources/unpack');

// A repository's address may hold a password.
const report = (text) => console.error(text.replace(/\/\/[^/\s]*@/g, '//'));

function chosenRoutes() {
  const choice = process.env.SCVC_SOURCES || Object.keys(ROUTES).join();
  const names = choice === 'none' ? [] : choice.split(',');
  if (names.every((name) => Object.hasOwn(ROUTES, name))) return names;
  throw new Error(`Expected SCVC_SOURCES to be apt, upstream, both with a comma between, or none, but got ${choice}.`);
}

function fetchFrom(route, address, library, folder) {
  // Beside its destination, so that one rename makes a library appear whole.
  fs.mkdirSync(folder, { recursive: true });
  const scratch = fs.mkdtempSync(path.join(folder, '.partial-'));
  try {
    const archive = path.join(scratch, 'archive');
    route.download(address, archive, library);
    fs.renameSync(unpack(archive, library), path.join(folder, library.name));
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function fetchLibrary(library, routeNames, folder) {
  const failures = [];
  const attempt = (label, action) => {
    try {
      return action();
    } catch (error) {
      failures.push(`\n  ${label}: ${error.message}`);
    }
  };
  report(`Fetching the sources of ${library.title}`);
  for (const name of routeNames) {
    for (const address of attempt(name, () => ROUTES[name].addresses(library)) ?? []) {
      attempt(address, () => fetchFrom(ROUTES[name], address, library, folder));
      if (fs.existsSync(path.join(folder, library.name))) return report(`  from ${address}`);
    }
  }
  report(`Could not fetch them, so the build will look for an installed copy.${failures.join('')}`);
}

/** Returns whether the folder is complete. What it already holds is not checked: the LGPL lets a user change it. */
function vendor(libraries = LIBRARIES, folder = path.join(__dirname, '..', 'vendor')) {
  const missing = () => libraries.filter(({ name }) => !fs.existsSync(path.join(folder, name)));
  const routeNames = chosenRoutes();
  if (routeNames.length > 0) for (const library of missing()) fetchLibrary(library, routeNames, folder);
  return missing().length === 0;
}

module.exports = { vendor };
if (require.main === module) process.exitCode = vendor() ? 0 : 1;
