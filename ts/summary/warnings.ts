// Each warning's code and words. docs/api.md lists the codes.
import type { Caution, Cautions } from '../base/cautions';
import { count, figure, percent } from '../base/figures';
import type { Warning } from '../base/types';
import { list, rowList, show } from '../base/wording';

const both = (names: string[]) => names.map(show).join(' and ');

const onBound = (bound: string) =>
  `The search ended on a bound: ${bound}. The criterion may keep falling towards a saturated fit.`;

const OUTLIER_ADVICE = {
  resist: "They were given almost no weight. Check them; if they are right, set outliers to 'keep'.",
  keep: "They were kept, and may distort the fit. Check them, or set outliers to 'resist'.",
  none: 'This method fits them as they are, and they may distort it. Check them, or use the default method, which resists them.',
};

/** What the response holds, and what a Gaussian fit does with it. */
const OTHER_FAMILIES = {
  binomial: ['shares from 0 to 1', 'can predict values outside that range'],
  tweedie: ['zeros and positive amounts', 'was only kept from predicting below zero'],
};

const stale = <Facts>(reason: (facts: Facts) => string): [string, (facts: Facts) => string] => [
  'STALE_MODEL',
  (facts) => `The kept borders and variances no longer suit the rows: ${reason(facts)}. Fit them afresh.`,
];

const WORDINGS: { [Kind in keyof Cautions]: [code: string, words: (facts: Cautions[Kind]) => string] } = {
  optionsIgnored: [
    'OPTION_IGNORED',
    ({ method, unrefined, options }) =>
      `Method '${method}'${unrefined ? ' without refinement' : ''} does not use: ${options.join(', ')}.`,
  ],
  knotsCapped: [
    'KNOTS_CAPPED',
    ({ knots, sites }) => `The ${knots} knots were capped at the ${sites} distinct locations.`,
  ],
  neighborsCapped: [
    'NEIGHBORS_CAPPED',
    ({ neighbors, rows }) => `The ${neighbors} neighbors were capped at the ${rows} rows.`,
  ],

  flagsDropped: ['FLAGS_DROPPED', ({ what }) => `In the table, ${what}`],
  naAsLevel: [
    'NA_AS_LEVEL',
    ({ column }) =>
      `In column ${show(column)}, 'NA' was taken as a level, as the others are codes of countries or continents. ` +
      'If it means missing, list it in missingValues.',
  ],
  fillValue: [
    'FILL_VALUES',
    ({ column, value, rows }) =>
      `In column ${show(column)}, ${value} was taken as a fill value, and so as missing: ${rowList(rows)}. ` +
      'If it is a real value, set missingValues to [] (--missing-values none).',
  ],
  successAssumed: [
    'SUCCESS_ASSUMED',
    ({ column, success, failure }) =>
      `In column ${show(column)}, ${show(success)} was taken as the success and ${show(failure)} as the ` +
      'failure. To choose, code them as 1 and 0.',
  ],
  unseenLevels: [
    'UNSEEN_LEVELS',
    ({ column, levels, rows, dropped }) =>
      `Column ${show(column)} has ${count(levels.length, 'level')} that the fit did not see (${list(levels.map(show), 10)}), ` +
      `in ${count(rows.length, 'row')}. ` +
      (dropped ? 'Those rows were not predicted.' : "Those rows got no level's effect, and a wider interval."),
  ],
  rowsDropped: ['ROWS_DROPPED', ({ dropped, rows }) => `Rows dropped for missing values: ${dropped} of ${rows}.`],

  mixedUnits: [
    'MIXED_UNITS',
    ({ coordinates, ratio }) =>
      `The ranges of ${both(coordinates)} differ by a factor of ${Math.round(ratio)}. ` +
      "If their units differ, set space to 'section'.",
  ],
  remoteRows: [
    'REMOTE_ROWS',
    ({ rows, x, y }) =>
      `Far from all other locations: ${rowList(rows)}. ${rows.length > 1 ? 'The first' : 'It'} ` +
      `lies at (${figure(x, 7)}, ${figure(y, 7)}). Correct the coordinates, or leave out what does not belong.`,
  ],

  locallyConstant: [
    'LOCALLY_SINGULAR',
    ({ term, share }) =>
      `Term ${show(term)} is locally constant around ${percent(share)} of the locations, where the data say ` +
      "nothing of its coefficient. Consider listing it in 'global'.",
  ],
  farFromZero: [
    'FAR_FROM_ZERO',
    ({ column, mean, deviation }) =>
      `Covariate ${show(column)} lies far from zero (mean ${figure(mean)}, standard deviation ${figure(deviation, 2)}), ` +
      "so a border in its slope may be missed, or copied into the intercept. List it in 'center'.",
  ],
  nearlyCollinear: [
    'NEARLY_COLLINEAR',
    ({ column, others, inflation }) =>
      `Column ${show(column)} is nearly collinear with ${list(others.map(show), 20)} (variance inflation ` +
      `${figure(inflation, 2)}), so their separate coefficients mean little. Leave one of them out.`,
  ],
  outliers: [
    'OUTLIERS',
    ({ columns, resistance }) => {
      const parts = columns.map(
        ({ name, rows }) => `${show(name)} in row${rows.length > 1 ? 's' : ''} ${list(rows, 10)}`,
      );
      return `Some values lie far from all their like: ${parts.join('; ')}, counting from 0. ${OUTLIER_ADVICE[resistance]}`;
    },
  ],

  constantResponse: ['CONSTANT_RESPONSE', () => 'The response is constant: there is nothing to explain.'],
  noOutcomes: [
    'CONSTANT_RESPONSE',
    ({ column, outcomes }) =>
      `Column ${show(column)} has no ${outcomes}: there is nothing to explain. The coefficients were kept finite.`,
  ],
  rareOutcomes: [
    'RARE_EVENTS',
    (facts) =>
      `Column ${show(facts.column)} has too few ${facts.outcomes} for ${count(facts.terms, 'term')}: ${figure(facts.count)}, ` +
      `where each term wants ${facts.wanted}. The coefficients are rough, and their variation in space more so.`,
  ],
  constantRegion: [
    'CONSTANT_REGION',
    ({ column, successes, rows }) =>
      `Column ${show(column)} has only ${successes ? 'successes' : 'zeros'} in a region of at least ` +
      `${count(rows.length, 'row')} (${list(rows)}, counting from 0). The data set no limit to the ` +
      'coefficients there, so their sizes mean little.',
  ],
  separation: [
    'SEPARATION',
    ({ where }) => {
      const words = { everywhere: 'perfectly', part: 'over part of the map' };
      const place = typeof where === 'object' ? `around ${where.sites} of the ${where.of} locations` : words[where];
      return (
        `The terms separate the response ${place}: some coefficients fit better the larger they are. ` +
        'They were kept finite, so trust their signs but not their sizes.'
      );
    },
  ],
  notGaussian: [
    'NOT_GAUSSIAN',
    ({ column, family }) =>
      `Column ${show(column)} holds ${OTHER_FAMILIES[family][0]}, but was fitted as Gaussian, which ` +
      `${OTHER_FAMILIES[family][1]}. Consider setting family to '${family}'.`,
  ],
  overdispersed: [
    'OVERDISPERSED',
    () =>
      "The counts vary more than their family allows, which AICc takes for variation in space. Consider criterion 'cv'.",
  ],

  admmCapped: [
    'ITERATION_CAP',
    ({ iterations, hasTolerance }) =>
      `ADMM stopped at the cap of ${iterations} iterations` +
      (hasTolerance ? ", before it converged. Raise 'maxIterations' to go on." : '.'),
  ],
  reweightingCapped: [
    'ITERATION_CAP',
    ({ steps }) => `The reweighting stopped after ${steps} steps, before it converged.`,
  ],
  notOptimal: ['ITERATION_CAP', () => 'The solver stopped before it met the optimality conditions.'],
  atLeast: ['SEARCH_AT_BOUND', ({ values }) => onBound(`the least ${list(values)} that it allows`)],
  atMostClusters: ['SEARCH_AT_BOUND', ({ clusters }) => onBound(`${clusters} clusters a term`)],
  atMostDf: ['SEARCH_AT_BOUND', ({ df }) => onBound(`${Math.round(df)} degrees of freedom`)],
  atHalfTheRows: ['SEARCH_AT_BOUND', () => onBound('one cluster for every two rows')],
  atWidestBandwidth: [
    'SEARCH_AT_BOUND',
    () => 'The search ended on a bound: the widest bandwidth that it allows. The coefficients may not vary in space.',
  ],
  undetermined: [
    'LOCALLY_SINGULAR',
    ({ terms, sites, of }) =>
      `The local regressions do not determine ${list(terms.map(show), 10)} at up to ${sites} of ` +
      `the ${of} locations, which fall back on the global fit. Widen the bandwidth, or list a locally ` +
      "constant term in 'global'.",
  ],

  variancesChanged: stale(({ ratio }) => `the errors are ${ratio.toFixed(2)} times as large as they were`),
  bordersFaded: stale(({ terms }) => `a border of ${list(terms.map(show))} has lost most of its jump`),
  mapOutgrown: stale(({ share }) => `${Math.round(100 * share)}% of the locations lie far from all that were fitted`),
  rowsOutgrown: stale(({ rows, searched }) => `they were found on ${searched} rows, and there are now ${rows}`),
};

export function warningOf(caution: Caution): Warning {
  const [code, words] = WORDINGS[caution.kind] as [string, (facts: Caution) => string];
  return { code, message: words(caution) };
}
