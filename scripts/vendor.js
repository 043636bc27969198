// Fetches the sources of Eigen and CHOLMOD into vendor/, from the machine's own Debian mirror. Needs no root.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const SUITE = 'bookworm';
const LIBRARIES = [
  {
    name: 'eigen3',
    archive: 'eigen3_3.4.0.orig.tar.bz2',
    sha256: 'b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626',
    keep: ['Eigen', 'COPYING.MPL2', 'COPYING.BSD', 'COPYING.APACHE', 'COPYING.README'],
  },
  {
    name: 'suitesparse',
    archive: 'suitesparse_5.12.0+dfsg.orig.tar.xz',
    sha256: 'bb106c43049138c19675cd70322e72ff8e4fd8bdcab3a096307fd78488913faf',
    keep: [
      ...['AMD', 'COLAMD'].flatMap((part) => [`${part}/Include`, `${part}/Source`, `${part}/Doc/License.txt`]),
      ...['Include', 'Core', 'Cholesky', 'Doc/License.txt'].map((part) => `CHOLMOD/${part}`),
      ...['SuiteSparse_config.c', 'SuiteSparse_config.h', 'README.txt'].map((part) => `SuiteSparse_config/${part}`),
    ],
  },
];

const folder = path.join(__dirname, '..', 'vendor');
const run = (command, args, cwd) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

function debianMirror() {
  // --print-uris reads the configuration alone, so it works before any `apt-get update`.
  const targets = run('apt-get', ['update', '--print-uris']);
  const mirror = targets.match(/^'([^']*\/debian)\/?\/dists\/[a-z]+\/InRelease'/m)?.[1];
  if (!mirror) throw new Error('apt has no Debian mirror');
  return mirror;
}

function download(libraries, scratch) {
  for (const part of ['lists/partial', 'cache', 'parts']) fs.mkdirSync(path.join(scratch, part), { recursive: true });
  const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';
  const signed = fs.existsSync(keyring) ? `[signed-by=${keyring}] ` : '';
  fs.writeFileSync(path.join(scratch, 'sources.list'), `deb-src ${signed}${debianMirror()} ${SUITE} main\n`);
  const folders = {
    'Dir::State::Lists': 'lists',
    'Dir::Cache': 'cache',
    'Dir::Etc::SourceList': 'sources.list',
    'Dir::Etc::SourceParts': 'parts',
  };
  const options = Object.entries(folders).flatMap(([key, part]) => ['-o', `${key}=${path.join(scratch, part)}`]);
  run('apt-get', [...options, 'update'], scratch);
  run('apt-get', [...options, 'source', '--download-only', ...libraries.map(({ name }) => name)], scratch);
}

function unpack({ name, archive, sha256, keep }, scratch) {
  const file = path.join(scratch, archive);
  const digest = createHash('sha256').update(fs.readFileSync(file)).digest('hex');
  if (digest !== sha256) throw new Error(`${archive} has the checksum ${digest}, not ${sha256}`);
  const unpacked = fs.mkdtempSync(path.join(scratch, name));
  // CMake reads bzip2 and xz by itself; a bare machine's tar may not.
  run('cmake', ['-E', 'tar', 'xf', file], unpacked);
  const source = path.join(unpacked, fs.readdirSync(unpacked)[0]);
  const partial = path.join(folder, `${name}.partial`);
  for (const part of keep) fs.cpSync(path.join(source, part), path.join(partial, part), { recursive: true });
  fs.renameSync(partial, path.join(folder, name));
}

/** Returns whether vendor/ is complete. If not, CMake looks for installed copies. */
function vendor() {
  const wanted = LIBRARIES.filter(({ name }) => !fs.existsSync(path.join(folder, name)));
  if (wanted.length === 0) return true;
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-vendor-'));
  try {
    console.error('Fetching the sources of Eigen and CHOLMOD');
    download(wanted, scratch);
    for (const library of wanted) unpack(library, scratch);
    return true;
  } catch (error) {
    console.error(`Could not fetch them (${error.message.trim()}). Installed copies will be used, if there are any.`);
    return false;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

module.exports = { vendor };
if (require.main === module) process.exitCode = vendor() ? 0 : 1;
