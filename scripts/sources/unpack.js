// Takes a library's files out of an archive, and checks them.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { run } = require('./run');

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

function checksumOf(folder, compiled) {
  const lines = fs
    .readdirSync(folder, { recursive: true })
    .map((file) => file.replaceAll(path.sep, '/'))
    .filter((file) => new RegExp(compiled).test(file) && fs.statSync(path.join(folder, file)).isFile())
    .sort()
    .map((file) => `${sha256(fs.readFileSync(path.join(folder, file)))}  ${file}\n`);
  return sha256(lines.join(''));
}

/** Works beside the archive, and returns the folder of checked files. */
function unpack(archive, { keep, compiled, checksum }) {
  const [whole, kept] = ['whole', 'kept'].map((name) => path.join(path.dirname(archive), name));
  fs.mkdirSync(whole);
  // CMake reads bzip2 and xz by itself; a bare machine's tar may not.
  run('cmake', ['-E', 'tar', 'xf', archive, '--', ...keep.map((part) => `*/${part}`)], whole);
  const top = path.join(whole, fs.readdirSync(whole)[0]);
  for (const part of keep) fs.cpSync(path.join(top, part), path.join(kept, part), { recursive: true });
  const found = checksumOf(kept, compiled);
  if (found !== checksum) throw new Error(`its sources have the checksum ${found}, not ${checksum}`);
  return kept;
}

module.exports = { unpack };
