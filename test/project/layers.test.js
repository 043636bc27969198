// The sources depend one way: see docs/architecture.md.
const fs = require('node:fs');
const path = require('node:path');
const { preProcessFile } = require('typescript');

/** [path within the folder, text] for each file that matches. */
function sourcesIn(name, pattern) {
  const folder = path.join(__dirname, '../..', name);
  const files = fs.readdirSync(folder, { recursive: true }).filter((file) => pattern.test(file));
  return files.map((file) => [file.replaceAll(path.sep, '/'), fs.readFileSync(path.join(folder, file), 'utf8')]);
}

/** Circles among [from, to] pairs, each as a path. There is at least one if the pairs hold any. */
function circlesIn(pairs) {
  const circles = [];
  const seen = new Set();
  const visit = (node, trail) => {
    if (trail.includes(node)) circles.push([...trail.slice(trail.indexOf(node)), node].join(' → '));
    if (seen.has(node)) return;
    seen.add(node);
    for (const [from, to] of pairs) if (from === node && to !== node) visit(to, [...trail, node]);
  };
  for (const [from] of pairs) visit(from, []);
  return [...new Set(circles)];
}

test('no TypeScript files import each other in a circle, even for types', () => {
  const moduleOf = (file) => file.replace(/\.[jt]s$/, '').replace(/(^|\/)index$/, '') || '.';
  const imports = sourcesIn('ts', /\.ts$/).flatMap(([file, text]) =>
    preProcessFile(text, true, true)
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => [file, path.posix.join(path.posix.dirname(file), fileName)].map(moduleOf)),
  );
  expect(circlesIn(imports)).toEqual([]);
  expect(circlesIn([...imports, ['errors', 'fit']])).not.toEqual([]);
});

test('no C++ folders include each other in a circle', () => {
  // A file at the top of cpp/ is a layer by itself.
  const layerOf = (file) => (file.includes('/') ? path.posix.dirname(file) : path.parse(file).name);
  const includes = sourcesIn('cpp', /\.(cpp|h)$/).flatMap(([file, text]) =>
    Array.from(text.matchAll(/^#include "(.+)"/gm), ([, header]) => [file, header].map(layerOf)),
  );
  expect(circlesIn(includes)).toEqual([]);
  expect(circlesIn([...includes, ['fields', 'kriging']])).not.toEqual([]);
});
