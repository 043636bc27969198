// The sources depend one way: see docs/architecture.md.
const fs = require('node:fs');
const path = require('node:path');
const { preProcessFile } = require('typescript');

/** Each may import only from those before it. */
const TYPESCRIPT =
  'base native runtime geometry table io families design prepare model methods summary api outputs queue cli';
const CORE =
  'kernels support spatial tree regression families effect_design observations effect_rows problem fields clusters ' +
  'admm scc gwr kriging fronts score moves search estimator';

const root = path.join(__dirname, '../..');

/** [path within the folder, text] for each file that matches. */
function sourcesIn(name, pattern) {
  const folder = path.join(root, name);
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

/** The pairs that point to a later layer, or that have an end in none. A file at the top is a layer by itself. */
function upwards(pairs, order) {
  const rankOf = (file) => order.split(' ').indexOf(file.split('/')[0].replace(/\..*/, ''));
  return pairs.filter(([from, to]) => rankOf(to) < 0 || rankOf(to) > rankOf(from));
}

const imports = sourcesIn('ts', /\/.*\.ts$/).flatMap(([file, text]) =>
  preProcessFile(text, true, true)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.') && !fileName.endsWith('.json'))
    .map(({ fileName }) => [file, path.posix.join(path.posix.dirname(file), fileName)])
    .map((pair) => pair.map((name) => name.replace(/\.[jt]s$/, '').replace(/^queue$/, 'queue/index'))),
);
const includes = sourcesIn('cpp', /\.(cpp|h)$/).flatMap(([file, text]) =>
  Array.from(text.matchAll(/^#include "(.+)"/gm), ([, header]) => [file, header]),
);

test.each([
  ['TypeScript', imports, TYPESCRIPT, ['base/errors', 'api/fit']],
  ['C++', includes, CORE, ['fields/prior.h', 'kriging/kriging.h']],
])('%s imports only from earlier layers, and no two folders import each other', (_, pairs, order, wrong) => {
  const folders = (all) =>
    all.filter((pair) => pair.every((file) => file.includes('/'))).map((pair) => pair.map(path.posix.dirname));
  expect(upwards([...pairs, wrong], order)).toEqual([wrong]);
  expect(circlesIn(folders(pairs))).toEqual([]);
  expect(circlesIn(folders([...pairs, wrong]))).not.toEqual([]);
});

test('no TypeScript files import each other in a circle, even for types', () => {
  expect(circlesIn(imports)).toEqual([]);
});

test('the manual gives the layers in their order', () => {
  const page = fs.readFileSync(path.join(root, 'docs/architecture.md'), 'utf8');
  expect(Array.from(page.matchAll(/^\| `(\w+)\/` \|/gm), ([, name]) => name).join(' ')).toBe(TYPESCRIPT);
});

test('the tests lie in folders of the same names', () => {
  const folders = fs.readdirSync(path.join(root, 'test'));
  const own = ['bench', 'core', 'fixtures', 'project', 'support', 'sweeps'];
  expect(folders.filter((name) => ![...TYPESCRIPT.split(' '), ...own].includes(name))).toEqual([]);
});
