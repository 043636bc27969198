// npm run sweeps [-- systems|rasters [count [seed]]]: holds the readers against GDAL, PROJ and ncdump. It fails on any that differs.
const { sweepRasters } = require('./rasters');
const { sweepSystems } = require('./systems');

const RASTERS = 1500;

function report(verdicts) {
  const counts = {};
  const reasons = new Map();
  for (const { kind, name, verdict, note } of verdicts) {
    (counts[kind] ??= { agreed: 0, refused: 0, wrong: 0, unjudged: 0 })[verdict]++;
    if (verdict === 'wrong') console.log(`WRONG ${kind}: ${name}: ${note}`);
    if (verdict !== 'refused') continue;
    const reason =
      /(?<=for its )projection '[^']*'|(?<=for its )parameter '[^']*'|no shift is known|'[^']*' is not understood(?!, for its p)|(?<=it uses )[^,]*/.exec(
        note,
      )?.[0] ?? note;
    reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
  }
  for (const [reason, count] of [...reasons].sort((a, b) => b[1] - a[1])) console.log(`refused ${count}: ${reason}`);
  for (const [kind, { agreed, refused, wrong, unjudged }] of Object.entries(counts)) {
    console.log(`${kind}: ${agreed} agreed, ${refused} refused, ${wrong} wrong, ${unjudged} that PROJ cannot place`);
    if (wrong) process.exitCode = 1;
  }
}

async function main(which, count, seed) {
  if (which !== 'systems') report(await sweepRasters(Number(count ?? RASTERS), seed));
  if (which !== 'rasters') report(sweepSystems(count && Number(count), seed));
}

if (require.main === module) main(...process.argv.slice(2));

module.exports = { report };
