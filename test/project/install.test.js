// The scripts that file the prebuilds and judge one at install. The compiler is replaced by a copy of the built addon.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { scratchFolder } = require('../support/files');

const root = path.join(__dirname, '../..');
const addon = require('node-gyp-build').resolve(root);
const scratch = scratchFolder();

function copy(...names) {
  for (const name of names) fs.cpSync(path.join(root, name), scratch.at(name), { recursive: true });
}

function furnish() {
  copy('scripts', 'package.json', 'CMakeLists.txt');
  fs.symlinkSync(path.join(root, 'node_modules'), scratch.at('node_modules'), 'junction');
  scratch.write('scripts/vendor.js', 'exports.vendor = () => true;');
  scratch.write(
    'scripts/build-native.js',
    `exports.buildNative = (folder = 'build') => {
      const built = require('node:path').join(__dirname, '..', folder, 'Release/scvc.node');
      require('node:fs').cpSync(${JSON.stringify(addon)}, built);
      return built;
    };`,
  );
}

const node = (words, env) =>
  spawnSync(process.execPath, words, {
    cwd: scratch.folder,
    encoding: 'utf8',
    env: { ...process.env, SCVC_PREBUILD: '', ...env },
  });
const builds = () => scratch.list().filter((name) => name.startsWith('build'));

(process.platform === 'linux' ? describe : describe.skip)('prebuilds', () => {
  beforeEach(furnish);

  /** The file that a system would load, or nothing. */
  function chosenOn(platform, arch, libc) {
    const env = { PREBUILDS_ONLY: '1', npm_config_platform: platform, npm_config_arch: arch, LIBC: libc };
    return node(['-p', "path.relative('prebuilds', require('node-gyp-build').resolve())"], env).stdout.trim();
  }

  /** An environment whose only tools are `strip` and those named, none of which does anything. */
  function withTools(...names) {
    fs.mkdirSync(scratch.at('bin'));
    for (const name of ['strip', ...names]) fs.chmodSync(scratch.write(`bin/${name}`, '#!/bin/sh\n'), 0o755);
    return { PATH: scratch.at('bin') };
  }

  test('one is filed when the temporary folder is on another file system, and it loads', () => {
    expect(node(['scripts/prebuild.js'], { TMPDIR: '/dev/shm' })).toMatchObject({ status: 0, stderr: '' });
    const loading = node(['-p', "typeof require('node-gyp-build')().start"], { PREBUILDS_ONLY: '1' });
    expect(loading.stdout).toBe('function\n');
  });

  test('zig is used for a package, and never for a build of your own', () => {
    const env = withTools('zig');
    expect([node(['scripts/prebuild.js'], env).status, builds()]).toEqual([0, ['build']]);
    expect(node(['scripts/prebuild.js', '--cross'], env).status).toBe(0);
    const systems = [
      ['darwin', 'arm64'],
      ['darwin', 'x64'],
      ['win32', 'x64'],
      ['linux', 'x64', 'musl'],
    ];
    expect(systems.map((system) => chosenOn(...system))).toEqual([
      'darwin-arm64/scvc.node',
      'darwin-x64/scvc.node',
      'win32-x64/scvc.node',
      'linux-x64/scvc.musl.node',
    ]);
  });

  test('without zig a package warns, and keeps a prebuild only if it is newer than the sources', () => {
    for (const system of ['darwin-arm64', 'win32-x64']) fs.cpSync(addon, scratch.at(`prebuilds/${system}/scvc.node`));
    fs.utimesSync(scratch.at('prebuilds/win32-x64/scvc.node'), 1, 1);
    const { status, stderr } = node(['scripts/prebuild.js', '--cross'], withTools());
    expect([status, chosenOn('darwin', 'arm64'), chosenOn('win32', 'x64')]).toEqual([0, 'darwin-arm64/scvc.node', '']);
    expect(stderr).toMatch(/win32-x64 prebuild is left out.*zig/);
    expect(stderr).not.toContain('darwin-arm64');
  });
});

describe('the install hook', () => {
  /** Runs it where each addon whose path matches `faulty` loads well, but starts its operations as `start` does. */
  function install(start, faulty = /prebuilds/) {
    furnish();
    copy('dist');
    fs.cpSync(addon, scratch.at(`prebuilds/${process.platform}-${process.arch}/scvc.node`));
    const fault = `const { dlopen } = process;
      process.dlopen = (module, file) => {
        dlopen(module, file);
        if (${faulty}.test(file)) module.exports.start = (${start})(module.exports.start);
      };`;
    return node(['scripts/install.js'], {
      NODE_OPTIONS: `--require ${JSON.stringify(scratch.write('fault.js', fault))}`,
    });
  }

  const miscounts = (start) => (name, input, limits, done) => {
    const spoil = (value) =>
      value instanceof Float64Array
        ? value.forEach((number, i) => (value[i] = 1.5 * number))
        : typeof value === 'object' && Object.values(value ?? {}).forEach(spoil);
    return start(name, input, limits, (error, result) => (name === 'fitDefault' && spoil(result), done(error, result)));
  };

  test('accepts a sound prebuild in silence', () => {
    expect([install((start) => start), builds()]).toMatchObject([{ status: 0, stderr: '' }, []]);
  });

  test.each([
    ['gives wrong numbers', miscounts, /slopes of a trial fit are wrong/],
    ['crashes in a fit', () => () => process.kill(process.pid, 'SIGKILL'), /ended with/],
    ['never answers', () => () => 1, /ended with status 1/],
  ])('compiles in place of a prebuild that loads but %s', (_, start, reason) => {
    expect([install(start), builds()]).toMatchObject([{ status: 0, stderr: expect.stringMatching(reason) }, ['build']]);
  });

  test('fails if what it has compiled is wrong too', () => {
    expect(install(miscounts, /scvc\.node/)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/does not work/),
    });
  });
});

test("Windows' Git checks out scripts and fixtures with the line ends that they have here", () => {
  const files = { 'run.sh': 'a\n', 'test/fixtures/unix.csv': 'a\n', 'test/fixtures/dos.csv': 'a\r\n' };
  const git = (line) =>
    execFileSync('git', ['-c', 'core.autocrlf=true', ...line.split(' ')], { cwd: scratch.folder, stdio: 'pipe' });
  copy('.gitattributes');
  fs.mkdirSync(scratch.at('test/fixtures'), { recursive: true });
  for (const [name, text] of Object.entries(files)) scratch.write(name, text);
  ['init', 'add .', 'checkout-index --all --prefix=out/'].forEach(git);
  expect(Object.keys(files).map((name) => scratch.read(`out/${name}`))).toEqual(Object.values(files));
});
