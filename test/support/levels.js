// Tables whose level over the whole map is known at each time.
const { seededRandom } = require('../../dist/base/random');
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');

/** Each gives the chance of a visit, from a site's place across the map and from how far along the years are. */
const SURVEYS = {
  whole: () => 1,
  // From the west to the east, so that the rows' own means show the map's slope as a trend.
  drifting: (east, late) => 0.15 + 0.7 * (east * late + (1 - east) * (1 - late)),
  sparse: () => 0.1,
};

/** The level rises by `rise` over the years, beside a shock and a fresh field in each. The map slopes up to the east. */
function simulateLevels({ sites, years, survey = 'whole', rise = 1, shock = 0.3, field = 0.5, seed }) {
  const { uniform, normal } = seededRandom(seed);
  const [east, north, x] = [uniform, uniform, normal].map((draw) => Array.from({ length: sites }, draw));
  const rows = [];
  const links = Array.from({ length: years }, (_, step) => {
    const late = step / (years - 1);
    const level = rise * late + shock * normal();
    const fresh = gaussianProcess(Float64Array.from(east), Float64Array.from(north), 0.3, normal);
    return east.map((e, site) => {
      const link = 10 + level + 3 * e + field * fresh[site] + 0.5 * x[site];
      if (uniform() < SURVEYS[survey](e, late))
        rows.push({ e, n: north[site], site, year: 2001 + step, x: x[site], y: link + 0.5 * normal() });
      return link;
    });
  });
  const visited = [...new Set(rows.map(({ site }) => site))];
  return {
    rows,
    truth: links.map((bySite) => visited.reduce((sum, site) => sum + bySite[site], 0) / visited.length),
    options: { response: 'y', covariates: ['x'], coordinates: ['e', 'n'], time: 'year', maxClusters: 1, threads: 1 },
  };
}

module.exports = { simulateLevels };
