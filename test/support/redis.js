// A real redis-server on 127.0.0.1, and workers for it. The benchmark uses them too.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');

const MAIN = require.resolve('../../dist/cli/main');
const PASSWORD = 'open-sesame';
const hasRedis = !spawnSync('redis-server', ['--version']).error;

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Resolves once the process has printed the text. `exited` gives its status, or the signal that ended it. */
function launch(file, args, readyText, env = process.env) {
  const child = spawn(file, args, { env });
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const running = { output: '', exited, stop: (signal = 'SIGKILL') => (child.kill(signal), exited) };
  return new Promise((resolve, reject) => {
    const note = (text) => (running.output += text).includes(readyText) && resolve(running);
    note('');
    for (const stream of [child.stdout, child.stderr]) stream.on('data', note);
    exited.then(() => reject(new Error(`${file} ended: ${running.output}`)), reject);
  });
}

/** Its workers run the command at `main`. */
async function startRedis(main = MAIN, more = {}) {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-redis-'));
  const port = await freePort();
  const settings = {
    bind: '127.0.0.1',
    port,
    dir,
    appendonly: 'yes',
    requirepass: PASSWORD,
    masterauth: PASSWORD,
    ...more,
  };
  const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const start = () => launch('redis-server', args, 'Ready to accept');
  const url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  const workers = [];
  let server = await start();
  const stopWorkers = () => Promise.all(workers.splice(0).map((worker) => worker.stop()));
  return {
    url,
    port,
    stopWorkers,
    ask: (...words) =>
      spawnSync('redis-cli', ['-p', port, '-a', PASSWORD, ...words], { encoding: 'utf8' }).stdout.trim(),
    async startWorker(...flags) {
      const args = [main, 'worker', '--redis', url, '--threads', '1', ...flags];
      const worker = await launch(process.execPath, args, 'Taking fits');
      workers.push(worker);
      return worker;
    },
    async crashAndRestart() {
      await server.stop();
      server = await start();
    },
    async stop() {
      await Promise.all([stopWorkers(), server.stop()]);
      fs.rmSync(dir, { recursive: true, maxRetries: 3 });
    },
  };
}

module.exports = { freePort, hasRedis, launch, MAIN, PASSWORD, startRedis };
