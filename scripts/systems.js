// Packs the numbered reference systems for ts/table/systems/catalogue.ts: 15 MB of JSON become 0.2 MB.
const fs = require('node:fs');
const { brotliCompressSync, constants } = require('node:zlib');

function writeSystems(file) {
  // Geographic ones first, and of each kind the current ones, since a search by name takes the first.
  const systems = ['geogcs', 'projcs'].flatMap((kind) =>
    Object.values(require(`@esri/proj-codes/pe_list_${kind}.json`))[0].toSorted(
      (a, b) => (a.deprecated === 'yes') - (b.deprecated === 'yes'),
    ),
  );
  const latest = new Map(systems.map(({ wkid, latestWkid }) => [wkid, latestWkid]));
  const codeOf = (number) => `${number < 32767 ? 'EPSG' : 'ESRI'}:${number}`;
  const lines = systems.flatMap(({ wkid, latestWkid, gcsWkid = wkid, wkt }) =>
    [...new Set([latestWkid, wkid])].map((number) =>
      [codeOf(number), codeOf(latest.get(gcsWkid) ?? gcsWkid), wkt].join('\t'),
    ),
  );
  const credit = "From Esri's projection engine database (Apache-2.0), which draws on IOGP's EPSG dataset.";
  const text = `${credit}\n${lines.join('\n')}\n`;
  fs.writeFileSync(file, brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }));
}

module.exports = { writeSystems };
