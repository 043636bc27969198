// How a build comes by Eigen, CHOLMOD and its tools.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { scratchFolder } = require('../support/files');
const { aptWith, archiveOf, fileServer, outcomeOf, sha256, writeTree } = require('../support/sources');

const root = path.join(__dirname, '../..');
const scratch = scratchFolder();
const posixTest = process.platform === 'win32' ? test.skip : test;
const aptTest = fs.existsSync('/usr/lib/apt/apt-helper') ? test : test.skip;

/** An environment whose PATH holds just these programs. */
function onlyPrograms(...names) {
  fs.mkdirSync(scratch.at('bin'));
  for (const name of names) {
    fs.symlinkSync(execFileSync('which', [name], { encoding: 'utf8' }).trim(), scratch.at(`bin/${name}`));
  }
  return { PATH: scratch.at('bin') };
}

describe('fetching', () => {
  const FILES = { 'src/a.c': 'int a;\n', 'src/notes.txt': 'Notes', 'gpl/b.c': 'int b;\n' };
  const [MAIN, UNIVERSE] = ['main', 'universe'].map((part) => `pool/${part}/t/toy/toy_1+dfsg.orig.tar.gz`);
  const server = fileServer();
  let archive;
  beforeEach(() => {
    archive = archiveOf(scratch.folder, 'toy-1', FILES);
  });

  const apt = (...sources) => aptWith(scratch.at('apt'), sources);
  const fetched = () => fs.readdirSync(scratch.at('vendor'), { recursive: true }).sort();
  const WHOLE = ['toy', 'toy/src', 'toy/src/a.c', 'toy/src/notes.txt'].map(path.normalize);

  function vendor(env) {
    const toy = {
      name: 'toy',
      title: 'Toy 1',
      keep: ['src'],
      compiled: '[.]c$',
      checksum: sha256(`${sha256(FILES['src/a.c'])}  src/a.c\n`),
      pool: { paths: [MAIN, UNIVERSE], sha256: sha256(archive) },
      upstream: `${server.url}/release.tgz`,
    };
    const args = JSON.stringify([[toy], scratch.at('vendor')]);
    const script = `process.exitCode = require(process.argv[1]).vendor(...${args}) ? 0 : 1`;
    return outcomeOf(process.execPath, ['-e', script, path.join(root, 'scripts/vendor.js')], env);
  }

  aptTest("Debian's mirror is asked before a third party's repository and the upstream release", async () => {
    server.files[`/mirror/${MAIN}`] = archive;
    const { ok } = await vendor(
      apt(
        `${server.url}/linux/debian bookworm main`,
        `${server.url}/mirror/ trixie main`,
        `${server.url}/mirror/ trixie-updates main`,
      ),
    );
    expect([ok, fetched(), server.requests]).toEqual([true, WHOLE, [`/mirror/${MAIN}`]]);
  });

  aptTest("Ubuntu's mirror serves from its universe", async () => {
    server.files[`/ubuntu/${UNIVERSE}`] = archive;
    await vendor(apt(`${server.url}/linux/debian noble stable`, `${server.url}/ubuntu noble main restricted`));
    expect([fetched(), server.requests]).toEqual([WHOLE, [`/ubuntu/${MAIN}`, `/ubuntu/${UNIVERSE}`]]);
  });

  aptTest('a list of mirrors is followed past one that lacks the archive', async () => {
    server.files[`/second/${MAIN}`] = archive;
    const list = scratch.write('mirrors.list', `${server.url}/first\tpriority:1\n${server.url}/second\tpriority:2\n`);
    await vendor(apt(`mirror+file:${list} bookworm main`));
    expect([fetched(), server.requests]).toEqual([WHOLE, [`/first/${MAIN}`, `/second/${MAIN}`]]);
  });

  aptTest("a mirror's altered archive gives way to the upstream release", async () => {
    server.files[`/debian/${MAIN}`] = archiveOf(scratch.folder, 'altered', { ...FILES, 'src/notes.txt': 'Altered' });
    server.files['/release.tgz'] = archive;
    await vendor(apt(`${server.url}/debian bookworm main`));
    expect([server.requests[0], scratch.read('vendor/toy/src/notes.txt')]).toEqual([`/debian/${MAIN}`, 'Notes']);
  });

  aptTest('a failure names each address and its fault, but no password', async () => {
    const { ok, said } = await vendor(apt(`${server.url.replace('//', '//me:secret@')}/debian bookworm main`));
    expect([ok, fetched()]).toEqual([false, []]);
    expect(said).toMatch(/installed copy.*debian\/pool\/main\S+ Failed.*404.*release.tgz: HTTP/);
    expect(said).not.toContain('secret');
  });

  posixTest('without apt, the upstream release serves, though redirected and packed differently', async () => {
    server.files['/release.tgz'] = `${server.url}/moved`;
    server.files['/moved'] = archiveOf(scratch.folder, 'Toy-v1', { ...FILES, 'src/notes.txt': 'Other notes' });
    const { ok } = await vendor(onlyPrograms('cmake'));
    expect([ok, fetched()]).toEqual([true, WHOLE]);
  });

  test.each([
    ['a changed source', { ...FILES, 'src/a.c': 'int z;\n' }, /checksum/],
    ['an added source', { ...FILES, 'src/z.c': 'int z;\n' }, /checksum/],
    ['a missing source', { 'src/notes.txt': 'Notes' }, /checksum/],
    ['a page in place of the archive', undefined, /release.tgz: .*archive/],
  ])('%s is refused, and leaves nothing behind', async (_, files, reason) => {
    server.files['/release.tgz'] = files ? archiveOf(scratch.folder, 'bad', files) : Buffer.from('<p>Sign in</p>');
    expect(await vendor({ SCVC_SOURCES: 'upstream' })).toEqual({ ok: false, said: expect.stringMatching(reason) });
    expect(fetched()).toEqual([]);
  });

  test("a user's changed copy is left alone", async () => {
    writeTree(scratch.at('vendor/toy'), { 'src/a.c': 'int mine;\n' });
    const { ok } = await vendor({ SCVC_SOURCES: 'upstream' });
    expect([ok, scratch.read('vendor/toy/src/a.c'), server.requests]).toEqual([true, 'int mine;\n', []]);
  });

  test.each([
    ['none', /^$/],
    ['ftp', /Expected SCVC_SOURCES.*but got ftp/],
  ])('SCVC_SOURCES=%s fetches nothing', async (choice, said) => {
    expect(await vendor({ ...apt(), SCVC_SOURCES: choice })).toEqual({ ok: false, said: expect.stringMatching(said) });
    expect(server.requests).toEqual([]);
  });
});

describe('installed copies', () => {
  const macros = (prefix, names, version) =>
    version
      .split('.')
      .map((number, i) => `#define ${prefix}_${names[i]}_VERSION   ${number}\n`)
      .join('');
  const eigen = (version) => ({
    'include/eigen3/Eigen/Core': '',
    'include/eigen3/Eigen/src/Core/util/Macros.h': version && macros('EIGEN', ['WORLD', 'MAJOR', 'MINOR'], version),
  });
  const cholmod = (version, header = 'cholmod.h') => ({
    'include/suitesparse/cholmod.h': '',
    [`include/suitesparse/${header}`]: macros('CHOLMOD', ['MAIN', 'SUB', 'SUBSUB'], version),
    'lib/libcholmod.a': '',
    'lib/libamd.a': '',
  });

  /** Configures a project without vendor/, on a system that holds only these files. */
  function configure(files) {
    writeTree(scratch.at('system/usr'), files);
    scratch.write(
      'CMakeLists.txt',
      `cmake_minimum_required(VERSION 3.18)\nproject(trial NONE)\ninclude("${root}/cmake/libraries.cmake")\n`,
    );
    const settings = [`=${scratch.at('system')}`, '_MODE_INCLUDE=ONLY', '_MODE_LIBRARY=ONLY'];
    const words = settings.map((setting) => `-DCMAKE_FIND_ROOT_PATH${setting}`);
    return outcomeOf('cmake', ['-S', scratch.folder, '-B', scratch.at('build'), ...words]);
  }

  posixTest.each([
    ['3.0.14', 'cholmod_core.h'],
    ['5.2.0', 'cholmod.h'],
  ])('Eigen 3.4 serves with CHOLMOD %s', async (version, header) => {
    const said = expect.stringMatching(`installed Eigen 3.4.0 .* installed CHOLMOD ${version} `);
    expect(await configure({ ...eigen('3.4.0'), ...cholmod(version, header) })).toEqual({ ok: true, said });
  });

  posixTest.each([
    ['no Eigen', cholmod('5.2.0'), 'Eigen was not found'],
    ['an old Eigen', eigen('3.3.9'), 'is not version 3.4'],
    ['an Eigen that keeps its version elsewhere', eigen(''), 'is not version 3.4'],
    ['no CHOLMOD', eigen('3.4.0'), 'CHOLMOD was not found'],
    ['an old CHOLMOD', { ...eigen('3.4.0'), ...cholmod('2.1.2') }, 'is not version 3, 4 or 5'],
  ])('with %s, the error says what to install', async (_, files, problem) => {
    const said = expect.stringMatching(`${problem}.*apt install libeigen3-dev libsuitesparse-dev`);
    expect(await configure(files)).toEqual({ ok: false, said });
  });

  posixTest('a refused copy does not hide one installed later', async () => {
    expect((await configure({ ...eigen('3.3.9'), ...cholmod('5.2.0') })).ok).toBe(false);
    writeTree(scratch.at('system/usr/local'), eigen('3.4.1'));
    expect(await configure({})).toEqual({ ok: true, said: expect.stringContaining('Eigen 3.4.1') });
  });
});

posixTest('a build without its tools names those that are missing', async () => {
  const env = { ...onlyPrograms('cmake'), SCVC_SOURCES: 'none' };
  expect(await outcomeOf(process.execPath, [path.join(root, 'scripts/build-native.js')], env)).toEqual({
    ok: false,
    said: expect.stringMatching(/^The addon was not built. Install a C\+\+17 compiler and make \(.*install/),
  });
});
