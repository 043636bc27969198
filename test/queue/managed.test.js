// What a hosted Redis does: TLS, failovers, numbered databases and a limit on memory.
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const net = require('node:net');
const tls = require('node:tls');
const { fit, simulate } = require('../../dist');
const { failure, scratchFolder } = require('../support/files');
const { onEachBullMQ, runNode, until } = require('../support/queue');
const { freePort, launch, PASSWORD, startRedis } = require('../support/redis');

const { table, options: columns } = simulate({ n: 150 });
const options = { ...columns, refine: false, knots: 8, lambda: 0.05, smoothing: 1e-3 };
const endless = { ...options, tolerance: 0, maxIterations: 1e9 };
const scratch = scratchFolder();

function fitCommand(main, url) {
  const lines = Array.from(table.y, (y, i) => [table.s1[i], table.s2[i], y].join());
  const file = scratch.write('data.csv', ['s1,s2,y', ...lines].join('\n'));
  return [main, 'fit', file, '--response', 'y', '--coordinates', 's1,s2', '--method', 'pse', '--redis', url];
}

test('no version of BullMQ in a project can block the install', () => {
  const { peerDependencies, peerDependenciesMeta } = require('../../package.json');
  expect([peerDependencies.bullmq, peerDependenciesMeta.bullmq]).toEqual(['*', { optional: true }]);
});

onEachBullMQ(({ createQueue, main }) => {
  let redis, expected;
  const endings = [];
  const count = (list) => Number(redis.ask('llen', `bull:{scvc}:${list}`));

  beforeAll(async () => (expected = (await fit(table, options)).bic));
  beforeEach(async () => {
    redis = await startRedis(main);
    endings.push(redis.stop);
  });
  afterEach(async () => {
    while (endings.length > 0) await endings.pop()();
  });

  function connect(url) {
    const queue = createQueue({ url });
    endings.push(queue.close);
    return queue;
  }

  async function start(words, readyText, env) {
    const running = await launch(process.execPath, words, readyText, env);
    endings.push(running.stop);
    return running;
  }
  const startWorker = (url, env) => start([main, 'worker', '--redis', url, '--threads', '1'], 'Taking fits', env);

  /** Passes each new connection on to the port that `portNow` gives, and returns its own port. */
  async function relay(server, event, portNow) {
    server.on(event, (near) => {
      const far = net.connect(portNow(), '127.0.0.1');
      near.pipe(far).pipe(near);
      for (const socket of [near, far]) socket.on('error', () => [near, far].forEach((end) => end.destroy()));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    endings.push(() => void server.close());
    return server.address().port;
  }

  test('rediss, however it is written, is TLS with the name of the server', async () => {
    const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -keyout key -out cert -subj /CN=test';
    const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
    execFileSync('openssl', [...request.split(' '), ...names], { cwd: scratch.folder, stdio: 'ignore' });
    const server = tls.createServer({ key: scratch.read('key'), cert: scratch.read('cert') });
    const port = await relay(server, 'secureConnection', () => redis.port);
    const heard = new Set();
    server.on('secureConnection', ({ servername }) => heard.add(servername));
    const plain = once(server, 'tlsClientError').then(([error]) => Promise.reject(error));
    const trusting = { ...process.env, NODE_EXTRA_CA_CERTS: scratch.at('cert') };

    await Promise.race([plain, startWorker(`REDISS://:${PASSWORD}@localhost:${port}?family=4`, trusting)]);
    expect([...heard]).toEqual(['localhost']);
    const byAddress = fitCommand(main, ` rediss://:${PASSWORD}@127.0.0.1:${port}`);
    expect(await (await start(byAddress, '', trusting)).exited).toBe(0);
    expect([...heard]).toEqual(['localhost', false]);
    await start([main, 'worker', '--redis', `rediss://127.0.0.1:${port}`], 'self-signed certificate');
  });

  /** An address that leads to `redis`, until the failover makes that a replica. Its connections stay open. */
  async function withFailover() {
    const spare = await startRedis(main);
    endings.push(spare.stop);
    let primary = redis;
    const port = await relay(net.createServer(), 'connection', () => primary.port);
    function failOver() {
      primary = spare;
      redis.ask('replicaof', '127.0.0.1', spare.port);
    }
    return { url: `redis://:${PASSWORD}@127.0.0.1:${port}`, spare, failOver };
  }

  test('after a failover a worker and a client move to the new primary', async () => {
    const { url, spare, failOver } = await withFailover();
    const [worker, queue] = [await startWorker(url), connect(url)];
    await queue.fit(table, options);
    failOver();
    const fits = await Promise.all([connect(url), queue].map((client) => client.fit(table, options)));
    expect(fits.map(({ bic }) => bic)).toEqual([expected, expected]);
    expect(spare.ask('exists', 'bull:{scvc}:events')).toBe('1');
    expect(redis.ask('client', 'list')).not.toMatch(/name=bull/);
    expect(worker.output).toMatch(/warning: .*(READONLY|UNBLOCKED)/);
  });

  test('a client that only waits learns of a failover too', async () => {
    const { url, failOver } = await withFailover();
    const pending = connect(url).fit(table, options);
    await until(() => count('wait') === 1);
    // So the old primary never follows the new one, and goes on showing the job as waiting.
    redis.ask('config', 'set', 'masterauth', 'wrong');
    failOver();
    await startWorker(url);
    expect((await pending).bic).toBe(expected);
  });

  /** A node in cluster mode that holds these slots. */
  async function clusterNode(first, last) {
    const node = await startRedis(main, {
      'cluster-enabled': 'yes',
      'cluster-port': await freePort(),
      'cluster-announce-ip': '127.0.0.1',
    });
    endings.push(node.stop);
    node.ask('cluster', 'addslotsrange', first, last);
    return node;
  }
  const untilServing = (node) => until(() => node.ask('cluster', 'info').includes('cluster_state:ok'));

  test('a cluster of one shard serves', async () => {
    const node = await clusterNode(0, 16_383);
    await untilServing(node);
    const worker = await startWorker(node.url);
    expect((await connect(node.url).fit(table, options)).bic).toBe(expected);
    expect(worker.output).not.toMatch(/warning/);
  });

  test("of two shards, the one without the queue's keys is refused at the start, naming the other", async () => {
    const nodes = [await clusterNode(0, 8191), await clusterNode(8192, 16_383)];
    nodes[0].ask(
      'cluster',
      'meet',
      '127.0.0.1',
      nodes[1].port,
      nodes[1].ask('config', 'get', 'cluster-port').split('\n')[1],
    );
    for (const node of nodes) await untilServing(node);
    const [holder, other] = nodes[0].ask('cluster', 'keyslot', '{scvc}') < 8192 ? nodes : nodes.toReversed();
    const advice = `belong to the node at 127.0.0.1:${holder.port}`;
    const { status, output } = await runNode(main, 'worker', '--redis', other.url);
    expect([status, output.includes(advice), output.includes('Taking fits')]).toEqual([1, true, false]);
    await expect(connect(other.url).fit(table, options)).rejects.toMatchObject({
      code: 'QUEUE_ERROR',
      message: expect.stringContaining(advice),
    });
    await startWorker(holder.url);
    expect((await connect(holder.url).fit(table, options)).bic).toBe(expected);
  });

  test('a worker on another database does not count as one', async () => {
    await startWorker(`${redis.url}/1`);
    await start(fitCommand(main, `${redis.url}/2`), `none is running on redis://127.0.0.1:${redis.port}/2`);
    const beside = await runNode(...fitCommand(main, `${redis.url}/1`));
    expect(beside).toEqual({ status: 0, output: expect.not.stringContaining('Waiting') });
  });

  test('a database out of range and a replica are refused, and database 0 stays empty', async () => {
    const { spare, failOver } = await withFailover();
    failOver();
    const refusalAt = (url) =>
      connect(url)
        .fit(table, options)
        .catch((error) => error);
    const ends = [
      refusalAt(redis.url),
      refusalAt(`${spare.url}/16`),
      runNode(main, 'worker', '--redis', `${spare.url}/16`),
    ];
    expect(await Promise.all(ends)).toMatchObject([
      failure('QUEUE_ERROR', /READONLY/),
      failure('QUEUE_ERROR', /\/16: .*out of range/),
      { status: 1, output: expect.stringMatching(/^error: .*\/16: .*out of range\n$/) },
    ]);
    expect(spare.ask('dbsize')).toBe('0');
  });

  test('a full Redis takes no new fit, but its fits start, can be aborted, and deliver their models', async () => {
    const queue = connect(redis.url);
    const controller = new AbortController();
    let aborted;
    const running = new Promise((onProgress) => {
      aborted = queue.fit(table, { ...endless, signal: controller.signal, onProgress }).catch((reason) => reason);
    });
    const fits = Promise.all([queue.fit(table, options), queue.fit(table, options)]);
    await until(() => count('wait') === 3);
    redis.ask('config', 'set', 'maxmemory', '1');
    await expect(queue.fit(table, options)).rejects.toMatchObject(failure('QUEUE_ERROR', /OOM/));
    const worker = await redis.startWorker();
    await running;
    controller.abort('enough');
    expect([await aborted, ...(await fits).map(({ bic }) => bic)]).toEqual(['enough', expected, expected]);
    await until(() => count('active') === 0);
    expect(worker.output).not.toContain('warning');
  });
});
