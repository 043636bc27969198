// Runs every `js` and `sh` example in the README and the manual, as a user who has installed the package would.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { gzipSync } = require('node:zlib');
const { scratchFolder } = require('../support/files');

const root = path.join(__dirname, '../..');
const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...fs.readdirSync(path.join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const scratch = scratchFolder();

/** Blocks that drive npm itself are left to the trial installs. */
function examplesOf(page) {
  const blocks = [...read(page).matchAll(/^```(js|sh)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language,
    code,
  }));
  return blocks.filter(({ language, code }) => language === 'js' || /^(scvc|printf) /.test(code));
}

/** The files that the examples speak of. Every sixth row of the bundled data keeps the fits short. */
function furnish() {
  fs.mkdirSync(scratch.at('node_modules'));
  fs.symlinkSync(root, scratch.at('node_modules/scvc'));
  fs.mkdirSync(scratch.at('examples'));
  const linesOf = (file) => read(file).split('\n');
  for (const file of ['examples/levitus-25w.csv', 'examples/levitus-200m.csv', 'examples/us-unemployment-2009.csv']) {
    const kept = linesOf(file).filter((_, i) => i % 6 === 0);
    scratch.write(file, kept.join('\n'));
  }
  scratch.write('new.csv', linesOf('examples/levitus-25w.csv').slice(0, 5).join('\n'));
  const depths = [0, 50, 100, 500, 1000];
  const atlas = (name, value) => {
    const lines = Array.from({ length: 12 }, (_, i) =>
      [-i, -25, ...depths.map((_, j) => value(i, j).toFixed(3))].join(),
    );
    const head = `#WOA13 annual ${name}\n#COMMA SEPARATED LATITUDE, LONGITUDE, AND VALUES AT DEPTHS (M):${depths}`;
    scratch.write(`${name}.csv.gz`, gzipSync([head, ...lines].join('\n')));
  };
  atlas('temperature', (i, j) => 20 - 3 * j + Math.sin(i * j));
  atlas('salinity', (i, j) => 36 - 0.3 * j + 0.1 * Math.cos(i + j));
}

test.each(pages.filter((page) => examplesOf(page).length > 0))('the examples of %s run', async (page) => {
  furnish();
  const command = `set -eo pipefail; scvc() { "${process.execPath}" node_modules/scvc/dist/cli/main.js "$@"; }; `;
  for (const { language, code } of examplesOf(page)) {
    const script =
      language === 'js' &&
      scratch.write(
        'example.mjs',
        `import { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);\n${code}`,
      );
    const [file, ...args] = script ? [process.execPath, script] : ['bash', '-c', command + code];
    const { stderr } = await promisify(execFile)(file, args, { cwd: scratch.folder });
    expect(stderr).not.toMatch(/error/i);
  }
});

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  Array.from(
    read(page)
      .replace(/^```.*?^```/gms, '')
      .matchAll(/^#+ (.+)/gm),
    ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
  );

function brokenLinks(page, text) {
  return [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return fs.existsSync(path.join(root, target)) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : [link];
  });
}

test.each(pages)('the links of %s lead to a page and a heading', (page) => {
  expect(brokenLinks(page, `${read(page)} [a](#no-such-heading) [b](none.md)`)).toEqual([
    '](#no-such-heading)',
    '](none.md)',
  ]);
});

test('the manual lists every error and warning code', () => {
  const sources = fs.readdirSync(path.join(root, 'ts'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const codes = sources.flatMap((name) =>
    [...read(`ts/${name}`).matchAll(/(?:code: |\| |: \[\s*|warn\??\.?\(\s*)'([A-Z_]{6,})'/g)].map(([, code]) => code),
  );
  expect(codes.length).toBeGreaterThan(40);
  expect(codes.filter((code) => !pages.some((page) => read(page).includes(`\`${code}\``)))).toEqual([]);
});
