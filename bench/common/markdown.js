const fs = require('node:fs');
const { save } = require('./paths');

/** Three significant digits, or as many as asked for; never fewer than the whole part has. */
function formatNumber(value, digits = 3) {
  if (!Number.isFinite(value)) return '–';
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(0);
  const text = value.toPrecision(digits);
  return Number.isInteger(value) || Math.abs(text) >= 10 ** digits
    ? value.toLocaleString('en-US', { maximumFractionDigits: 0 })
    : text;
}

function table(header, rows) {
  const cells = [header, ...rows].map((row) => header.map((_, c) => String(row[c] ?? '').replaceAll('|', '\\|')));
  const widths = header.map((_, c) => Math.max(3, ...cells.map((row) => row[c].length)));
  const line = (row) => `| ${row.map((cell, c) => cell.padEnd(widths[c])).join(' | ')} |`;
  return [cells[0], widths.map((width) => '-'.repeat(width)), ...cells.slice(1)].map(line).join('\n');
}

// A target is its wording and its test. A figure that is NaN meets none.
const target = (text, holds) => ({ text, holds });
const atLeast = (bound) => target(`at least ${+bound.toPrecision(4)}`, (value) => value >= bound);
const atMost = (bound) => target(`at most ${+bound.toPrecision(4)}`, (value) => value <= bound);
const under = (bound) => target(`under ${+bound.toPrecision(4)}`, (value) => value < bound);

/** One line of results, as plain data. `note` follows the value, in brackets. */
function figure(measure, value, { target, note, digits } = {}) {
  const text = formatNumber(value, digits) + (note ? ` (${note})` : '');
  return { measure, value, text, target: target?.text, met: target?.holds(value) };
}

function figureTable(figures) {
  const verdict = (met) => (met === undefined ? '' : met ? 'met' : '**missed**');
  const rows = figures.map(({ measure, text, target, met }) => [measure, text, target, verdict(met)]);
  return table(['Measure', 'Figure', 'Target', 'Result'], rows);
}

/** The same as the manual shows it: without the targets, or the checks of agreement that passed. */
const measureTable = (figures) =>
  table(
    ['Measure', 'Figure'],
    figures.filter(({ essential, met }) => !(essential && met)).map(({ measure, text }) => [measure, text]),
  );

/** Replaces what lies between `<!-- name -->` and `<!-- /name -->`. A region that the file lacks is added at its end. */
function rewriteRegions(file, regions) {
  let text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  for (const [name, content] of Object.entries(regions)) {
    const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
    if (!text.includes(open)) text += `\n${open}${close}\n`;
    const start = text.indexOf(open) + open.length;
    const end = text.indexOf(close, start);
    if (end < 0) throw new Error(`${file} has ${open} but no ${close} after it.`);
    text = `${text.slice(0, start)}\n\n${content}\n\n${text.slice(end)}`;
  }
  save(file, text);
}

module.exports = {
  formatNumber,
  table,
  atLeast,
  atMost,
  under,
  figure,
  figureTable,
  measureTable,
  rewriteRegions,
};
