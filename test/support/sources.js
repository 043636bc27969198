// Stand-ins for the places that scripts/vendor.js fetches from. Nothing here reaches beyond 127.0.0.1.
const { execFile, execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

function writeTree(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
}

/** The bytes of a compressed archive, which holds the files under `top`. */
function archiveOf(folder, top, files) {
  writeTree(path.join(folder, top), files);
  execFileSync('cmake', ['-E', 'tar', 'czf', `${top}.tgz`, top], { cwd: folder });
  return fs.readFileSync(path.join(folder, `${top}.tgz`));
}

/** Serves `files` by path: bytes, or a string to redirect to. It is empty before each test. */
function fileServer() {
  const state = {};
  const server = http.createServer(({ url }, response) => {
    const name = decodeURIComponent(url);
    const file = state.files[name];
    state.requests.push(name);
    if (typeof file === 'string') response.writeHead(302, { location: file, 'content-length': 0 }).end();
    else response.writeHead(file ? 200 : 404, { 'content-length': file?.length ?? 0 }).end(file);
  });
  beforeAll(() => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)));
  beforeEach(() => {
    Object.assign(state, { url: `http://127.0.0.1:${server.address().port}`, files: {}, requests: [] });
  });
  afterAll(() => new Promise((resolve) => server.close(resolve)));
  return state;
}

/** An environment in which the real apt knows these sources and nothing of the machine's own configuration. */
function aptWith(folder, sources) {
  writeTree(folder, {
    'sources.list': sources.map((line) => `deb ${line}\n`).join(''),
    'apt.conf.d/.keep': '',
    'sources.list.d/.keep': '',
    config: ['Etc', 'Cache', 'State'].map((part) => `Dir::${part} "${folder}";\n`).join(''),
  });
  return { APT_CONFIG: path.join(folder, 'config') };
}

/** Resolves, however the program ends, to whether it succeeded and what it said. It inherits only PATH, so no proxy. */
const outcomeOf = (program, args, env) =>
  new Promise((resolve) =>
    execFile(program, args, { env: { PATH: process.env.PATH, ...env } }, (error, stdout, stderr) =>
      resolve({ ok: !error, said: (stdout + stderr).replace(/\s+/g, ' ') }),
    ),
  );

module.exports = { aptWith, archiveOf, fileServer, outcomeOf, sha256, writeTree };
