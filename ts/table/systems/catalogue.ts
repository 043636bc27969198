// The reference systems that EPSG and Esri have numbered. It is read at first use.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { ownFile, refuseBundle } from '../../base/own-files';
import type { ReferenceSystem } from '../reference-system';

export interface Entry {
  code: string;
  /** The code of its geographic system, which is its own unless it is projected. */
  base: string;
  /** As a .prj file has it. */
  definition: string;
}

let text: string | undefined;

/** The first line that holds this text. scripts/systems.js writes them as code, base and definition, between tabs. */
function entryWith(part: string): Entry | undefined {
  refuseBundle();
  text ??= brotliDecompressSync(readFileSync(ownFile(join(__dirname, 'catalogue.br')))).toString('latin1');
  const at = text.indexOf(part) + 1;
  if (!at) return undefined;
  const [code, base, definition] = text.slice(text.lastIndexOf('\n', at - 1) + 1, text.indexOf('\n', at)).split('\t');
  return { code, base, definition };
}

export const catalogued = (code: string): Entry | undefined => entryWith(`\n${code}\t`);

/** Writers round the same number to different lengths. */
const rounded = (definition: string) =>
  definition.replace(/(?<=,)-?[\d.]+(e[+-]?\d+)?/gi, (number) => Number(number).toPrecision(9));

/** By its code; or, for a .prj file, which has none, by its name and every parameter. */
export function identify({ code, definition = '' }: ReferenceSystem): Entry | undefined {
  if (code) return catalogued(code);
  const opening = /^\w+\["[^"]+"/.exec(definition)?.[0];
  const namesake = opening === undefined ? undefined : entryWith(`\t${opening}`);
  return namesake && rounded(namesake.definition) === rounded(definition) ? namesake : undefined;
}

/** The geographic system on which a definition rests, by its code or by its name. */
export function baseOf(definition: string): string | undefined {
  const coded = /(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\],\s*(?:PROJECTION|CONVERSION)/.exec(definition)?.[1];
  if (coded) return `EPSG:${coded}`;
  const [, name, datum] = /GEOGCS\["([^"]+)",\s*DATUM\["(?:D_)?([^"]+)"/.exec(definition) ?? [];
  return name ? (entryWith(`\tGEOGCS["${name}"`) ?? entryWith(`DATUM["D_${datum}"`))?.base : undefined;
}
