const { fit } = require('../../dist');
const { mapColumns, METHODS } = require('../support/methods');
const { BASE, largestGap, varyingTable } = require('../support/varying-data');

const LAYOUTS = {
  scatter: { rows: 260, seed: 2 },
  'a grid with repeats': { rows: 300, sites: 225, grid: true },
};

describe.each(Object.entries(METHODS))('%s', (_, method) => {
  describe.each(Object.entries(LAYOUTS))('on %s', (_, layout) => {
    const table = varyingTable(layout);
    const options = { ...BASE, ...method };
    let base;
    beforeAll(async () => (base = await fit(table, options)));

    test('the row order and the thread count change not one bit', async () => {
      const shuffle = (cells) => cells.map((_, i) => cells[(i * 37 + 11) % cells.length]);
      const model = await fit(mapColumns(table, shuffle), { ...options, threads: 2 });
      const shuffled = (term) => mapColumns(term, (value) => (ArrayBuffer.isView(value) ? shuffle(value) : value));
      // Segments name rows, so they are compared by where those lie.
      const placed = (term, { u, v }) => {
        if (!term.segments) return term;
        const [from, to] = [term.segments.from, term.segments.to].map((rows) => Array.from(rows, (i) => [u[i], v[i]]));
        return { ...term, segments: { ...term.segments, from, to } };
      };
      expect([model.terms.map((term) => placed(term, mapColumns(table, shuffle))), model.bic]).toEqual([
        base.terms.map((term) => placed(shuffled(term), table)),
        base.bic,
      ]);
    });

    test('units change no cluster, and the coefficients only by those units', async () => {
      const units = { u: (u) => 1e3 * u + 5e5, v: (v) => 1e3 * v - 77, a: (a) => a / 254, y: (y) => 1.8 * y + 32 };
      const model = await fit(
        mapColumns(table, (cells, name) => cells.map(units[name] ?? Number)),
        options,
      );
      expect(model.terms.map((term) => term.clusters)).toEqual(base.terms.map((term) => term.clusters));
      const [intercept, slope] = model.terms.map((term) => term.coefficients);
      expect(
        largestGap(
          intercept.map((value) => (value - 32) / 1.8),
          base.terms[0].coefficients,
        ),
      ).toBeLessThan(1e-5);
      expect(
        largestGap(
          slope.map((value) => value / 1.8 / 254),
          base.terms[1].coefficients,
        ),
      ).toBeLessThan(1e-5);
    });
  });
});

test('a section is unmoved by a new unit on one axis', async () => {
  const table = varyingTable({ rows: 225, grid: true });
  const options = { ...BASE, space: 'section' };
  const [metres, feet] = await Promise.all(
    [1, 3.28084].map((unit) => fit({ ...table, v: table.v.map((v) => 5000 * unit * v) }, options)),
  );
  expect(feet.terms.map((term) => term.clusters)).toEqual(metres.terms.map((term) => term.clusters));
  expect(largestGap(feet.fitted, metres.fitted)).toBeLessThan(1e-6);
});

test('columns, typed arrays, numeric text, rows and GeoJSON are one table', async () => {
  const table = varyingTable();
  const rows = table.y.map((_, i) => mapColumns(table, (cells) => cells[i]));
  const features = rows.map(({ u, v, ...properties }) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [u, v] },
    properties,
  }));
  const options = { ...BASE, method: 'pse' };
  const model = await fit(table, options);
  for (const form of [
    mapColumns(table, (cells) => Float64Array.from(cells)),
    mapColumns(table, (cells) => cells.map(String)),
    rows,
  ]) {
    expect((await fit(form, options)).fitted).toEqual(model.fitted);
    expect(model.predict(form).predicted).toEqual(model.fitted);
  }
  const collection = { type: 'FeatureCollection', features };
  const mapped = await fit(collection, { ...options, coordinates: undefined, space: 'plane' });
  expect([mapped.fitted, mapped.predict(collection).predicted]).toEqual([model.fitted, model.fitted]);
});
