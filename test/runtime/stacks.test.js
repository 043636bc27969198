// The core must not depend on the stacks that a system happens to give its threads.
const { spawnSync } = require('node:child_process');

(process.platform === 'linux' ? test : test.skip).each([120, 200])(
  '%i rows are fitted and predicted on stacks as short as those of musl',
  (n) => {
    const script = `const { fit, simulate } = require(${JSON.stringify(require.resolve('../../dist'))});
      const { table, options } = simulate({ n: ${n} });
      fit(table, options).then((model) => console.log(model.predict(table).predicted.length));`;
    // It limits the main thread, which predicts, and glibc takes it as the size for new threads.
    const line = 'ulimit -s 128; exec "$0" -e "$1"';
    const run = spawnSync('sh', ['-c', line, process.execPath, script], { encoding: 'utf8' });
    expect(run).toMatchObject({ status: 0, stdout: `${n}\n` });
  },
);
