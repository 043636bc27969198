// Calls to functions in another process, one at a time.
const { fork } = require('node:child_process');

/** Starts a script that calls `serve`, with these variables added to its environment. */
function startChild(script, variables = {}) {
  const child = fork(script, { serialization: 'advanced', env: { ...process.env, ...variables } });
  let pending;
  child.on('message', ({ result, error }) => (error ? pending.reject(new Error(error)) : pending.resolve(result)));
  child.on('error', (error) => pending?.reject(error));
  const exited = new Promise((resolve) => child.on('exit', (code, signal) => resolve(signal ?? `code ${code}`)));
  exited.then((cause) => pending?.reject(new Error(`The process ended with ${cause}.`)));

  return {
    call: (task, argument) =>
      new Promise((resolve, reject) => {
        pending = { resolve, reject };
        child.send({ task, argument });
      }),
    close() {
      child.kill();
      return exited;
    },
  };
}

function serve(tasks) {
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ task, argument }) => {
    try {
      process.send({ result: await tasks[task](argument) });
    } catch (error) {
      process.send({ error: String(error) });
    }
  });
}

module.exports = { startChild, serve };
