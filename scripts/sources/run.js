const { spawnSync } = require('node:child_process');

/** Returns a program's output, or throws its complaint as one line. */
function run(program, args, cwd) {
  const { error, status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  if (error) throw new Error(error.code === 'ENOENT' ? `${program} is not installed` : error.message);
  if (status === 0) return stdout;
  // apt puts its warnings first.
  throw new Error((stderr.match(/^E: (.*)/m)?.[1] ?? stderr).replace(/\s+/g, ' ').trim() || `${program} failed`);
}

module.exports = { run };
