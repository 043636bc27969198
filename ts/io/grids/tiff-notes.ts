// What GDAL and ArcGIS note about a TIFF beside its cells: in a tag of XML, and in files of the same name.
import { readFileSync, statSync } from 'node:fs';
import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { messageOf, type Source } from '../source/source';
import { sideFile } from './sides';

export interface BandNotes {
  description?: string;
  noData?: string;
  scale?: string;
  offset?: string;
  unit?: string;
}

export interface Notes {
  bands: BandNotes[];
  /** By band: the values that, all together, mark a cell as empty. */
  emptyCell?: number[];
  system?: ReferenceSystem;
  /** As GDAL's six numbers: x at the corner, its steps along a row and down a column, and then y likewise. */
  transform?: number[];
}

function sideText(path: string, source: Source, ...endings: string[]): string | undefined {
  const side = sideFile(path, ...endings);
  if (side === undefined) return undefined;
  source.checkLimit('headerBytes', statSync(side).size);
  return readFileSync(side, 'utf8');
}

function rootOf(xml: string, what: string, source: Source): XmlElement | undefined {
  try {
    const text = xml.replace(/(?!\s)\p{Cc}/gu, '').trim();
    return (text && parseXml(text, { ignoreUndefinedEntities: true }).root) || undefined;
  } catch (error) {
    throw source.invalid(`${what} is damaged (${messageOf(error).split('\n')[0]}).`);
  }
}

/** Those at the end of a path of names. */
const within = (parent: XmlElement | undefined, name: string, ...rest: string[]): XmlElement[] =>
  (parent?.children ?? [])
    .filter((child): child is XmlElement => child instanceof XmlElement && child.name === name)
    .flatMap((child) => (rest.length ? within(child, rest[0], ...rest.slice(1)) : [child]));

const textIn = (parent: XmlElement | undefined, name: string, ...rest: string[]) =>
  within(parent, name, ...rest)
    .at(0)
    ?.text.trim() || undefined;

const numbersIn = (text?: string) =>
  text
    ?.trim()
    .split(/[\s,]+/)
    .map(Number);

function sixNumbers(text: string | undefined, what: string, source: Source): number[] | undefined {
  const numbers = numbersIn(text);
  if (numbers && (numbers.length !== 6 || !numbers.every(Number.isFinite)))
    throw source.invalid(`${what} is not six numbers.`);
  return numbers;
}

/** The tag GDAL_METADATA, whose text GDAL escapes twice. */
export function notesInTag(xml: string, bands: number, source: Source): Notes {
  const items = within(rootOf(xml, 'its tag GDAL_METADATA', source), 'Item');
  const textOf = (item?: XmlElement) =>
    item &&
    rootOf(`<a>${item.text.replace(/<|&(?!#?\w+;)/g, (mark) => `&#${mark.charCodeAt(0)};`)}</a>`, 'a name', source)
      ?.text;
  const byRole = new Map(items.map((item) => [`${item.attributes.sample} ${item.attributes.role}`, item]));
  return {
    bands: Array.from({ length: bands }, (_, band) => {
      const [description, scale, offset, unit] = ['description', 'scale', 'offset', 'unittype'].map((role) =>
        textOf(byRole.get(`${band} ${role}`)),
      );
      return { description, scale, offset, unit };
    }),
    emptyCell: numbersIn(textOf(items.find(({ attributes }) => attributes.name === 'NODATA_VALUES'))),
  };
}

/** The file .aux.xml, which overrides the TIFF's own tags. */
export function notesBeside(path: string, source: Source): Notes {
  const refuse = (what: string, program: string) =>
    source.invalid(`${what}, which is not read. Make one GeoTIFF of both, as with ${program} in.tif out.tif.`);
  if (sideFile(path, 'aux'))
    throw refuse('an .aux file beside it may override its place and its empty cells', 'gdal_translate');
  const root = rootOf(sideText(path, source, 'aux.xml') ?? '', 'its .aux.xml file', source);
  const transform = sixNumbers(textIn(root, 'GeoTransform'), 'the GeoTransform of its .aux.xml file', source);
  const esri = within(root, 'Metadata', 'GeodataXform').at(0);
  if ((!transform && within(root, 'GCPList', 'GCP').length) || within(esri, 'SourceGCPs').length) {
    throw refuse('its .aux.xml file places it by control points', 'gdalwarp');
  }
  const bands: BandNotes[] = [];
  for (const band of within(root, 'PAMRasterBand')) {
    const [description, noData, scale, offset, unit] = [
      'Description',
      'NoDataValue',
      'Scale',
      'Offset',
      'UnitType',
    ].map((name) => textIn(band, name));
    bands[Number(band.attributes.band) - 1] = { description, noData, scale, offset, unit };
  }
  const definition = textIn(root, 'SRS') ?? textIn(esri, 'SpatialReference', 'WKT');
  const emptyCell = within(root, 'Metadata', 'MDI').find(({ attributes }) => attributes.key === 'NODATA_VALUES')?.text;
  return {
    bands,
    transform,
    emptyCell: numbersIn(emptyCell),
    system: definition ? systemNamed(definition) : undefined,
  };
}

/** A world file gives the centre of the first cell. */
export function worldTransform(path: string, source: Source): number[] | undefined {
  const text = sideText(path, source, 'tfw', 'tifw', 'tiffw', 'wld')?.replaceAll(',', '.');
  const [a, d, b, e, x, y] = sixNumbers(text, 'its world file', source) ?? [];
  return text === undefined ? undefined : [x - (a + b) / 2, a, b, y - (d + e) / 2, d, e];
}

export const systemBeside = (path: string, source: Source): ReferenceSystem =>
  systemNamed(sideText(path, source, 'prj') ?? '');
