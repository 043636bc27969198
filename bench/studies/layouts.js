// Ways to place about n sites on a map of area 1, which is `aspect` times as wide as it is tall. Each gives [s1, s2] pairs.

const sidesOf = (aspect) => [Math.sqrt(aspect), 1 / Math.sqrt(aspect)];
const draws = (length, draw) => Array.from({ length }, (_, i) => draw(i));

const scattered = (n, { uniform }, aspect = 1) => draws(n, () => sidesOf(aspect).map((side) => side * uniform()));

/** Rows are `pitch` spacings apart, and every other one is shifted by `shift`. */
const lattice =
  (pitch, shift) =>
  (n, _, aspect = 1) => {
    const spacing = 1 / Math.sqrt(n * pitch);
    const [columns, rows] = sidesOf(aspect).map((side, axis) => Math.round(side / spacing / (axis ? pitch : 1)));
    return draws(columns * rows, (i) => {
      const row = Math.floor(i / columns);
      return [spacing * ((i % columns) + 0.5 + shift * (row % 2)), spacing * pitch * (row + 0.5)];
    });
  };

const square = lattice(1, 0);

const jittered = (n, random, aspect) =>
  square(n, random, aspect).map((point) => point.map((s) => s + (0.15 * random.normal()) / Math.sqrt(n)));

/** As under clouds: discs take about a third of a grid. */
function holed(n, random, aspect) {
  const holes = scattered(12, random, aspect).map((centre) => [...centre, 0.04 + 0.12 * random.uniform()]);
  const clear = ([s1, s2]) => holes.every(([x, y, radius]) => Math.hypot(s1 - x, s2 - y) > radius);
  return square(1.45 * n, random, aspect).filter(clear);
}

/** A ship's lines, 2 to 6 times as far apart as its stations. Half the time it steers true. */
function transects(n, random, aspect) {
  const [pitch, drift] = [2 + 4 * random.uniform(), random.uniform() < 0.5 ? 0 : 0.1 / Math.sqrt(n)];
  return lattice(pitch, 0)(n, random, aspect).map((point) => point.map((s) => s + drift * random.normal()));
}

/** Three quarters of the sites lie in six towns. */
function towns(n, random, aspect = 1) {
  const centres = scattered(6, random, aspect);
  const points = scattered(Math.ceil(n / 4), random, aspect);
  while (points.length < n) {
    const point = centres[points.length % centres.length].map((centre) => centre + 0.05 * random.normal());
    if (point.every((s, axis) => s >= 0 && s <= sidesOf(aspect)[axis])) points.push(point);
  }
  return points;
}

const columnsOf = (points) => [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]));

module.exports = {
  LAYOUTS: { square, hexagonal: lattice(Math.sqrt(3) / 2, 0.5), transects, holed, jittered, scattered, towns },
  columnsOf,
  sidesOf,
};
