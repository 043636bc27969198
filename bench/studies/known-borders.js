// Real data whose borders are known, and one border planted in noise. Both are judged on pairs of neighbouring rows.
const { readTable } = require('../../dist');
const { seededRandom } = require('../../dist/base/random');
const { loadJson, referencePath } = require('../common/paths');
const { LAYOUTS, columnsOf } = require('./layouts');
const { QUICK_ROWS, keepRows } = require('./rows');
const { PARTITIONS } = require('./shapes');

const FOLDS = 5;

function knownSet({ folder, name, rows, options, averagePrecision }) {
  const load = async (_, quick) => {
    const step = quick ? Math.ceil(rows / QUICK_ROWS) : 1;
    const table = keepRows(await readTable(referencePath(`${folder}/${name}.csv`)), (row) => row % step === 0);
    return { table, options, regions: table.region ?? Array.from(table.x, () => 0) };
  };
  return [name, { label: name, rows, byDifferences: averagePrecision?.differences, load, real: true }];
}

/** The replicate picks the fold. */
function foldedSet([name, { rows, load }]) {
  const split = async (fold, quick) => {
    const { table, options } = await load(fold, quick);
    const held = (row) => row % FOLDS === fold - 1;
    return { table: keepRows(table, (row) => !held(row)), heldOut: keepRows(table, held), options };
  };
  return [`${name}-folds`, { label: name, rows, load: split, real: true, folds: FOLDS }];
}

const NOISES = {
  normal: ({ normal }) => normal(),
  'Student, 3 df': ({ normal }) => (Math.sqrt(3) * normal()) / Math.hypot(normal(), normal(), normal()),
};

/** The intercept jumps along a wave. The noise has a scale of 1, and the slope is the same everywhere. */
function plantedSet([rows, jump, noise]) {
  const load = (seed, quick) => {
    const random = seededRandom(seed);
    const points = LAYOUTS.scattered(quick ? QUICK_ROWS : rows, random);
    const [s1, s2] = columnsOf(points);
    const regions = points.map((point) => PARTITIONS.wave(...point));
    const x = s1.map(() => random.normal());
    const y = x.map((value, i) => jump * regions[i] + 0.5 * value + NOISES[noise](random));
    const options = { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'] };
    return { table: { s1, s2, x, y }, options, regions };
  };
  return [`planted-${rows}-${jump}-${noise.split(',')[0]}`, { rows, jump, noise, load }];
}

const setsIn = (folder) => (loadJson(referencePath(`${folder}/sets.json`)) ?? []).map((set) => ({ ...set, folder }));
const [sets, moreSets] = ['borders', 'borders-more'].map(setsIn);
const ofKind = (wanted, among) => Object.fromEntries(among.filter(({ kind }) => kind === wanted).map(knownSet));

module.exports = {
  knownBorders: ofKind('border', sets),
  moreBorders: ofKind('border', moreSets),
  knownZones: Object.fromEntries(
    sets.filter(({ kind, options }) => kind === 'border' && !options.family).map((set) => foldedSet(knownSet(set))),
  ),
  placebos: ofKind('placebo', [...sets, ...moreSets]),
  planted: Object.fromEntries(
    [
      [300, 1, 'normal'],
      [300, 2, 'normal'],
      [300, 3, 'normal'],
      [1000, 1, 'normal'],
      [1000, 1.5, 'normal'],
      [3000, 0.5, 'normal'],
      [3000, 1, 'normal'],
      [3000, 1, 'Student, 3 df'],
    ].map(plantedSet),
  ),
};
