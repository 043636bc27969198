// GWR and mixed GWR from their definitions, with n × n matrices.
const { jStat } = require('jstat');
const { columnOf, sum, weightsOf } = require('./varying-data');

const KERNELS = {
  bisquare: (z) => (z < 1 ? (1 - z * z) ** 2 : 0),
  gaussian: (z) => Math.exp((-z * z) / 2),
  exponential: (z) => Math.exp(-z),
};

const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
const timesTransposed = (a, b) => a.map((row) => b.map((column) => dot(row, column)));
const times = (a, b) => timesTransposed(a, transpose(b));
const minus = (a, b) => a.map((row, i) => row.map((value, j) => value - b[i][j]));
const invert = (a) => (a.length === 1 ? [[1 / a[0][0]]] : jStat.inv(a));

function metric(table, { coordinates, space }) {
  const [x, y] = coordinates.map((name) => table[name]);
  const [width, height] = [x, y].map((axis) => (space === 'section' ? Math.max(...axis) - Math.min(...axis) : 1));
  if (space !== 'lonlat') return ([u, v], j) => Math.hypot((u - x[j]) / width, (v - y[j]) / height);
  const radians = Math.PI / 180;
  const haversine = (degrees) => Math.sin((degrees * radians) / 2) ** 2;
  return ([u, v], j) => {
    const share = haversine(v - y[j]) + Math.cos(v * radians) * Math.cos(y[j] * radians) * haversine(u - x[j]);
    return 2 * 6371 * Math.asin(Math.sqrt(Math.min(1, share)));
  };
}

/** The regression around any place. Its map takes √weight · y to the local coefficients. */
function localRegression(table, options) {
  const weights = weightsOf(table, options);
  const scaled = (name) => columnOf(table, name).map((value, i) => value * Math.sqrt(weights[i]));
  const varying = ['intercept', ...options.covariates.filter((name) => !options.global?.includes(name))];
  const columns = varying.map(scaled);
  const distance = metric(table, options);
  const kernelAt = (place) => {
    const distances = weights.map((_, j) => distance(place, j));
    const ranked = () => Float64Array.from(distances.filter((_, j) => weights[j] > 0)).sort();
    const bandwidth = options.bandwidth ?? ranked()[options.neighbors - 1];
    return distances.map((d) => (d === 0 ? 1 : KERNELS[options.kernel ?? 'bisquare'](d / bandwidth)));
  };
  const mapAt = (place) => {
    const kernel = kernelAt(place);
    const weighted = columns.map((column) => column.map((value, j) => value * kernel[j]));
    return times(invert(timesTransposed(weighted, columns)), weighted);
  };
  const placeOf = (row) => options.coordinates.map((name) => table[name][row]);
  return { weights, scaled, varying, columns, kernelAt, mapAt, placeOf };
}

function denseGwr(table, options) {
  const { weights, scaled, varying, columns, kernelAt, mapAt, placeOf } = localRegression(table, options);
  const y = scaled('y');
  const identity = jStat.identity(y.length);
  const smoother = transpose(columns).map((x, i) => times([x], mapAt(placeOf(i)))[0]);
  const leftOver = minus(identity, smoother);
  const globals = options.global ?? [];
  let [toGamma, withoutGlobals] = [[], identity];
  if (globals.length > 0) {
    const residualColumns = timesTransposed(globals.map(scaled), leftOver);
    toGamma = times(invert(timesTransposed(residualColumns, residualColumns)), times(residualColumns, leftOver));
    withoutGlobals = minus(identity, times(transpose(globals.map(scaled)), toGamma));
  }
  const toResiduals = globals.length > 0 ? times(leftOver, withoutGlobals) : leftOver;
  const residuals = toResiduals.map((row) => dot(row, y));
  const n = weights.filter((weight) => weight > 0).length;
  const rss = dot(residuals, residuals);
  const df = sum(toResiduals.map((row, i) => 1 - row[i]));
  const noiseDf = sum(toResiduals.map((row) => dot(row, row))) - (y.length - n);
  const sigma = Math.sqrt(rss / noiseDf);
  return {
    df,
    rss,
    noiseDf,
    sigma,
    aicc: n * Math.log((2 * Math.PI * rss) / n) + (n * (n + df)) / (n - 2 - df),
    placeOf,
    /** The variance of map · (√weight errors) less any `site`'s effect, if sites' effects have this share of 1. */
    variance(map, share, site) {
      const bySite = new Map(site ? [[String(site), -1]] : []);
      map.forEach((value, j) => {
        const key = String(placeOf(j));
        bySite.set(key, (bySite.get(key) ?? 0) + value * Math.sqrt(weights[j]));
      });
      return (1 - share) * dot(map, map) + share * sum([...bySite.values()].map((total) => total * total));
    },
    /** By term name: the coefficient, and its linear map from the response. */
    at(place) {
      const maps = [...times(mapAt(place), withoutGlobals), ...toGamma];
      return Object.fromEntries(
        [...varying, ...globals].map((name, k) => [name, { value: dot(maps[k], y), map: maps[k] }]),
      );
    },
    localR2(row) {
      const kernel = kernelAt(placeOf(row));
      const local = kernel.map((weight, j) => weight * weights[j]);
      const mean = dot(local, table.y) / sum(local);
      return (
        1 - sum(residuals.map((e, j) => kernel[j] * e * e)) / sum(local.map((w, j) => w * (table.y[j] - mean) ** 2))
      );
    },
  };
}

module.exports = { denseGwr, dot, localRegression };
