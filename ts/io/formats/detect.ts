// Tells formats by content, as standard input has no name and people rename files.
import { basename } from 'node:path';
import { ScvcError } from '../../base/errors';
import { list, show } from '../../base/wording';
import { type Atlas, isAtlas, readAtlas } from './atlas';
import { type Companions, declaredSystem, stemOf } from './companions';
import type { Dataset, RawTable } from '../columns/dataset';
import { isDbf } from './dbf';
import { gatherTable } from './delimited';
import { detectDelimiter } from '../decoding/delimiter';
import { toUtf8 } from '../decoding/encoding';
import { isExchange, readExchange } from './exchange';
import { refuseForeign, refuseForeignArchive } from './foreign';
import { readGeoJson } from './geojson';
import { type FoundGrid, foundGrid, gridFormatOf } from './grid';
import { sidePaths } from '../grids/sides';
import { finishTable } from '../columns/geometry-column';
import { isJson } from '../decoding/json';
import { isJsonRows, readJsonRows } from './json-rows';
import { isOdv, readOdv } from './odv';
import { readRows } from '../decoding/records';
import { styleOf } from '../columns/row-names';
import { readShapefile } from './shapefile';
import { chooseSheet } from '../columns/sheets';
import { isShp } from './shp';
import type { Source } from '../source/source';
import { unpack } from './unpack';

/** A whole table, or one of the parts that several files can be joined from. */
export type Content = { dataset: Dataset } | { atlas: Atlas } | { casts: RawTable[] } | { grids: FoundGrid[] };

/** In an archive: what is plainly data, and then what may be. */
const DATA_FILES = [
  /\.(shp|gpkg|geojson|(geo)?parquet|nc4?|cdf|tiff?)$/i,
  /\.(csv|tsv|xlsx)$/i,
  /^(?!.*(readme|licen[cs]e)).*\.(txt|dat|json|dbf|kml|cnv|btl)$/i,
];
const HEADING_BYTES = 2 ** 14;

function containerOf(bytes: Buffer) {
  const head = bytes.toString('latin1', 0, 16);
  if (head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06')) return 'zip';
  if (head === 'SQLite format 3\0') return 'geopackage';
  // A header may start with the name PAR1, but goes on in text.
  return head.startsWith('PAR1') && (bytes[4] === 0x15 || bytes.subarray(-4).toString() === 'PAR1')
    ? 'parquet'
    : undefined;
}

export function refuseSheet({ options, label }: Source): void {
  if (options.sheet === undefined) return;
  const kinds = '.xlsx workbooks, GeoPackages and zip archives';
  throw new ScvcError('INVALID_OPTION', `Option 'sheet' is for ${kinds}, and ${label} is not one.`);
}

async function readText(text: Buffer, beside: Companions, source: Source): Promise<Content> {
  if (isAtlas(text)) return { atlas: await readAtlas(text, source) };
  if (isExchange(text)) return { casts: [await readExchange(text, source)] };
  if (isJsonRows(text)) {
    const style = { mark: source.options.decimal, pointIsDecimal: true };
    return { dataset: await finishTable(await readJsonRows(text, source), style, source) };
  }
  if (isJson(text)) return { dataset: await readGeoJson(text, source) };
  const delimiter = isOdv(text) ? undefined : detectDelimiter(text);
  const raw = await (delimiter
    ? gatherTable(readRows(text, delimiter, source), source, styleOf(text, delimiter))
    : readOdv(text, source));
  const style = { mark: source.options.decimal, pointIsDecimal: delimiter === ',' };
  return { dataset: await finishTable(raw, style, source, () => declaredSystem(beside)) };
}

/** A cruise's casts are joined, and so are grids. Of any other archive one file is read, with those that share its name. */
async function readArchive(files: Map<string, Buffer>, source: Source): Promise<Content> {
  const all = [...files.keys()].sort();
  refuseForeignArchive(all, source);
  const bytesOf = (name: string) => files.get(name) as Buffer;
  const casts: RawTable[] = [];
  for (const name of source.options.sheet === undefined ? all.filter((each) => isExchange(bytesOf(each))) : []) {
    const member = source.member(name);
    casts.push(await readExchange(await toUtf8(bytesOf(name), member), member));
  }
  if (casts.length) return { casts };

  const ranked = DATA_FILES.map((pattern) => all.filter((name) => pattern.test(name)));
  const names = ranked
    .flat()
    .filter((name) => !/\.dbf$/i.test(name) || !ranked[0].some((shp) => stemOf(shp) === stemOf(name)));
  if (!names.length) {
    throw source.invalid(`the zip archive holds no table. Its files are: ${list(all.map(show)) || 'none'}.`);
  }
  const gridsAmong = (members: string[]): FoundGrid[] =>
    members.flatMap((name) => {
      const [format, sides] = [gridFormatOf(bytesOf(name)), sidePaths(name).map((side) => files.get(side))];
      return format
        ? {
            ...foundGrid(format, source.member(name), bytesOf(name)),
            size: bytesOf(name).length,
            sides,
            origin: source.path,
          }
        : [];
    });
  const grids = gridsAmong(source.options.sheet === undefined ? ranked[0] : []);
  if (grids.length && grids.length === ranked[0].length) return { grids };
  const likely = (ranked.find((rank) => rank.length) ?? []).map((name) => names.indexOf(name));
  const stems = names.map((name) => basename(stemOf(name)));
  const distinct = new Set(stems).size === stems.length && !names.includes(String(source.options.sheet));
  // Text, JSON and a shapefile's table all name their columns near their start.
  const headings = (place: number) => {
    const bytes = files.get(names[place].replace(/(?<=\.)shp$/i, (ending) => (ending === 'SHP' ? 'DBF' : 'dbf')));
    return bytes?.toString('utf8', 0, HEADING_BYTES).split(/[\p{Cc},;|"]+/u) ?? [];
  };
  const chosen = names[chooseSheet(distinct ? stems : names, 'file', source, likely, headings)];
  if (gridsAmong([chosen]).length) return { grids: gridsAmong([chosen]) };
  const beside: Companions = (ending) => {
    const wanted = `${stemOf(chosen)}.${ending}`.toLowerCase();
    return Promise.resolve(files.get(all.find((name) => name.toLowerCase() === wanted) ?? ''));
  };
  return readContent(bytesOf(chosen), beside, source.member(chosen), true);
}

export async function readContent(
  bytes: Buffer,
  beside: Companions,
  source: Source,
  inArchive = false,
): Promise<Content> {
  const container = containerOf(bytes);
  if (container !== 'zip' && container !== 'geopackage') refuseSheet(source);
  const grid = gridFormatOf(bytes);
  if (grid) return { grids: [foundGrid(grid, source, bytes)] };
  if (container) {
    const content = await unpack(container, bytes, source);
    if (content instanceof Map) {
      if (inArchive) throw source.invalid('it is an archive within an archive. Unpack it first.');
      return readArchive(content, source);
    }
    // People type numbers into workbooks in any style; a program's text keeps to the point.
    const mark = source.options.decimal ?? (container === 'zip' ? content.mark : '.');
    return { dataset: await finishTable(content, { mark, pointIsDecimal: true }, source) };
  }
  if (isShp(bytes) || isDbf(bytes)) return { dataset: await readShapefile(bytes, beside, source) };
  refuseForeign(bytes, source);
  return readText(await toUtf8(bytes, source), beside, source);
}
