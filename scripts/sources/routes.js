// The ways to an archive. Each route lists a library's addresses, and downloads one of them.
const path = require('node:path');
const { run } = require('./run');

const PATIENCE_SECONDS = 20;

/** The repositories that may mirror Debian or Ubuntu, the likeliest first. */
function aptRepositories() {
  // --print-uris reads the configuration alone, so it needs neither root nor an earlier update.
  const indexes = run('apt-get', ['update', '--print-uris']).matchAll(/^'(\S+?)\/+dists\/([^/\s]+)\/main\//gm);
  // An address proves nothing, but few others than a distribution have a suite of updates.
  const rank = ([, , suite]) => (suite.endsWith('-updates') ? 0 : 1);
  return [...new Set([...indexes].sort((a, b) => rank(a) - rank(b)).map(([, address]) => address))];
}

// A mirror keeps every release's archives in one pool, so the machine's own release does not matter.
const apt = {
  addresses({ pool }) {
    const repositories = aptRepositories();
    if (repositories.length === 0) throw new Error('no mirror of Debian or Ubuntu is configured');
    return repositories.flatMap((repository) => pool.paths.map((file) => `${repository}/${file}`));
  },
  // apt's own downloader knows the machine's proxies, passwords and mirror lists. It may use plain HTTP, so the archive
  // is checked before anything unpacks it.
  download(address, file, { pool }) {
    const options = ['-o', 'Acquire::Retries=0', '-o', `Acquire::http::Timeout=${PATIENCE_SECONDS}`];
    run('/usr/lib/apt/apt-helper', [...options, 'download-file', address, file, `SHA256:${pool.sha256}`]);
  },
};

// These hosts make archives on demand, and their bytes have changed before. Only the files inside can be pinned.
const upstream = {
  addresses: (library) => [library.upstream],
  // Unlike Node's fetch, CMake obeys https_proxy.
  download(address, file) {
    const values = [`-DADDRESS=${address}`, `-DFILE=${file}`, `-DPATIENCE=${PATIENCE_SECONDS}`];
    try {
      run('cmake', [...values, '-P', path.join(__dirname, 'download.cmake')]);
    } catch (error) {
      throw new Error(error.message.replace(/^CMake Error.*?\(message\): /, ''), { cause: error });
    }
  },
};

module.exports = { ROUTES: { apt, upstream } };
