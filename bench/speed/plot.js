// Time and peak memory against rows, on logarithmic axes, as SVG.
const { formatNumber } = require('../common/markdown');

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00'];
const PANEL = { width: 330, height: 260, top: 40, left: 60, step: 420 };
const PANELS = [
  { title: 'Time of a whole fit, seconds', key: 'seconds' },
  { title: 'Peak memory of the process, MB', key: 'megabytes' },
];

/** A scale over whole powers of ten. */
function logScale(values, from, to) {
  const low = Math.floor(Math.log10(Math.min(...values)));
  const high = Math.max(low + 1, Math.ceil(Math.log10(Math.max(...values))));
  return {
    ticks: Array.from({ length: high - low + 1 }, (_, i) => Number(`1e${low + i}`)),
    at: (value) => +(from + ((to - from) * (Math.log10(value) - low)) / (high - low)).toFixed(1),
  };
}

const text = (x, y, anchor, content) => `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
const rule = (path) => `<path d="${path}" stroke="#ddd"/>`;
const dot = (x, y, colour) => `<circle cx="${x}" cy="${y}" r="3.5" fill="${colour}"/>`;
const tickLabel = (tick) => (tick < 1 ? tick : formatNumber(tick));

function drawPanel(points, names, { title, key }, index) {
  const { width, height, top } = PANEL;
  const left = PANEL.left + index * PANEL.step;
  const bottom = top + height;
  const column = (name) => points.map((point) => point[name]);
  const x = logScale(column('rows'), left, left + width);
  const y = logScale(column(key), bottom, top);
  const drawSeries = (name, s) => {
    const places = points.filter((point) => point.series === name).map((point) => [x.at(point.rows), y.at(point[key])]);
    const line = `<polyline points="${places.join(' ')}" fill="none" stroke="${COLOURS[s]}" stroke-width="2"/>`;
    return line + places.map((place) => dot(...place, COLOURS[s])).join('');
  };
  return [
    `<g font-weight="bold">${text(left, top - 16, 'start', title)}</g>`,
    text(left + width / 2, bottom + 38, 'middle', 'Rows'),
    ...x.ticks.map((t) => rule(`M${x.at(t)} ${top}V${bottom}`) + text(x.at(t), bottom + 18, 'middle', tickLabel(t))),
    ...y.ticks.map((t) => rule(`M${left} ${y.at(t)}h${width}`) + text(left - 8, y.at(t) + 4, 'end', tickLabel(t))),
    ...names.map(drawSeries),
  ];
}

function drawScaling(points) {
  const names = [...new Set(points.map((point) => point.series))];
  let next = PANEL.left;
  const legend = names.map((name, s) => {
    const start = next;
    next += 40 + 7 * name.length;
    return dot(start, 362, COLOURS[s]) + text(start + 10, 366, 'start', name);
  });
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 860 385" font-family="sans-serif" font-size="13" fill="#222">',
    '<title>Time and peak memory of each method against the number of rows</title>',
    '<rect width="860" height="385" fill="white"/>',
    ...PANELS.flatMap((panel, index) => drawPanel(points, names, panel, index)),
    ...legend,
    '</svg>\n',
  ].join('\n');
}

module.exports = { drawScaling };
