// Numbered reference systems against PROJ, by code and in each form of definition, both ways.
const { systemNamed, spaceOf } = require('../../dist/table/reference-system');
const { transformOf } = require('../../dist/table/systems/reproject');
const { judge } = require('./judge');

const METRES = 10;
const DEGREES = { code: 'EPSG:4326' };

/** Between two longitudes and latitudes. */
function metresBetween([x, y], [u, v]) {
  const across = (((x - u + 540) % 360) - 180) * Math.cos((y * Math.PI) / 180);
  return 111_320 * Math.hypot(across, y - v);
}

/** Without its own identifier, so that the catalogue cannot stand in for it. */
const anonymous = (text) =>
  text.startsWith('{')
    ? JSON.stringify({ ...JSON.parse(text), id: undefined })
    : text.replace(/,(AUTHORITY|ID)\[[^\]]*\]\]$/, ']');

/** `places` are [longitude, latitude, x, y]. Forward, the gap is measured after a way back, and so in metres. */
function verdictOn(system, places) {
  let there, back;
  try {
    [there, back] = [transformOf(DEGREES, system, 'It is'), transformOf(system, DEGREES, 'It is')];
  } catch (error) {
    if (error.code !== 'INVALID_TABLE') throw error;
    return { verdict: 'refused', note: error.message };
  }
  const still = (x, y) => [x, y];
  const gaps = places.flatMap(([longitude, latitude, x, y]) => [
    metresBetween((back ?? still)(x, y), [longitude, latitude]),
    metresBetween((back ?? still)(...(there ?? still)(longitude, latitude)), [longitude, latitude]),
  ]);
  if (gaps.some((gap) => gap > METRES)) return { verdict: 'wrong', note: `${gaps.map(Math.round)} m` };
  return gaps.some(Number.isNaN) ? { verdict: 'refused', note: 'some places have no position' } : { verdict: 'agreed' };
}

/**
 * A definition can lose something of its code, and PROJ guesses at no shift where it knows none. So where the two
 * differ, PROJ is asked again about that very text, without guessing. If it then has no answer, there is no verdict.
 */
function verdictsOn(cases) {
  const trials = cases.flatMap(({ code, places, forms }) => [
    { kind: 'systems by code', name: code, text: code, places },
    ...Object.entries(forms).flatMap(([form, text]) =>
      text ? { kind: `systems in ${form}`, name: code, text: anonymous(text), places } : [],
    ),
  ]);
  for (const trial of trials) Object.assign(trial, verdictOn(systemNamed(trial.text), trial.places));
  const again = trials.filter(({ verdict }) => verdict === 'wrong');
  judge('systems.py', { again }).forEach((places, k) =>
    Object.assign(again[k], places.length ? verdictOn(systemNamed(again[k].text), places) : { verdict: 'unjudged' }),
  );
  const confused = cases.filter(
    ({ code, geographic }) => spaceOf({ code }, true) === (geographic ? 'plane' : 'lonlat'),
  );
  const note = 'degrees and a plane are confused';
  return [...trials, ...confused.map(({ code }) => ({ kind: 'systems by code', name: code, verdict: 'wrong', note }))];
}

/** All of them, unless `count` is given. */
const sweepSystems = (count, seed = 1) => verdictsOn(judge('systems.py', { count, seed }));

module.exports = { metresBetween, sweepSystems, verdictOn, verdictsOn };
