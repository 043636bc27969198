// The core must not depend on the stacks that a system happens to give its threads.
const { spawnSync } = require('node:child_process');

const scvc = JSON.stringify(require.resolve('../dist'));

(process.platform === 'linux' ? test : test.skip)(
  'fits and predictions run on stacks as short as those of musl',
  () => {
    const script = `const { fit, simulate } = require(${scvc});
    const { table, options } = simulate({ n: 200 });
    const all = [{ resamples: 0 }, { refine: false, lambda: 0.05, smoothing: 1e-3 }, { method: 'gwr' }];
    Promise.all(all.map((settings) => fit(table, { ...options, ...settings }).then((model) => model.predict(table))))
      .then(() => console.log('done'));`;
    // It limits the main thread, which predicts, and glibc takes it as the size for new threads.
    const run = spawnSync('sh', ['-c', 'ulimit -s 128; exec "$0" -e "$1"', process.execPath, script], {
      encoding: 'utf8',
    });
    expect(run).toMatchObject({ status: 0, stdout: 'done\n' });
  },
);
