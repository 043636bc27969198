// A GeoTIFF's first image: a variable for each band, and two for the centres of its cells.
import { fstatSync, readSync } from 'node:fs';
import { GeoTIFF, type GeoTIFFImage } from 'geotiff';
import { show } from '../../base/wording';
import { isDeclared, spaceOf } from '../../table/reference-system';
import { freeName } from '../columns/dataset';
import type { Source } from '../source/source';
import { systemOfKeys } from './geokeys';
import { openForJob } from './handles';
import { sideFile } from './sides';
import { Blocks, FLOAT, type ReadBytes, SIGNED, tagOf } from './tiff-blocks';
import { type BandNotes, notesBeside, notesInTag, systemBeside, worldTransform } from './tiff-notes';
import type { GridFile, Variable } from './variable';

type Frame = Pick<Variable, 'dimensions' | 'shape' | 'kind' | 'chunks'>;

const PIXEL_IS_POINT = 2;
/** Flags of an image's kind, and the kinds of extra band that are alpha. */
const [OVERVIEW, MASK, ALPHA] = [1, 4, [1, 2]];
/** More than the overviews of any image, and their masks. */
const MOST_IMAGES = 64;
/** As in GDAL, a float this near to the no-data value is empty, since writers round that value. */
const NEARLY = 2 ** -22;
const HALF_OF_LARGEST_SINGLE = 2 ** 127;

/** The first image and its mask, if GDAL has kept one in an image of its own. */
async function imagesOf(path: string, source: Source): Promise<Blocks[]> {
  const descriptor = openForJob(path);
  const { size } = fstatSync(descriptor);
  // The library's own reader of files pads one that is cut short with zeros, which would pass for values.
  const bytesAt: ReadBytes = (offset, length) => {
    const present = Math.min(length, size - offset);
    if (!(present > 0)) throw source.invalid('it is cut short, or damaged.');
    source.checkLimit('blockBytes', present);
    const bytes = new Uint8Array(present);
    readSync(descriptor, bytes, 0, present, offset);
    return bytes.buffer;
  };
  const fetch = (slices: { offset: number; length: number }[]) =>
    Promise.resolve(slices.map(({ offset, length }) => bytesAt(offset, length)));
  const tiff = await GeoTIFF.fromSource({ fetch } as Parameters<typeof GeoTIFF.fromSource>[0]);
  // Tags that the library loads late, it takes for little-endian.
  tiff.parser.eager = true;
  const images = [await tiff.getImage()];
  source.checkLimit('columns', images[0].getSamplesPerPixel());
  for (let [last] = images, next = 1; last.fileDirectory.nextIFDByteOffset && next < MOST_IMAGES; next++) {
    last = await tiff.getImage(next);
    const [kind = 0] = tagOf(last, 'NewSubfileType');
    if (kind & OVERVIEW) continue;
    if (kind & MASK) images.push(last);
    else {
      source.warn('SKIPPED_SHEETS', 'only the first of several images was read.');
      break;
    }
  }
  return images.slice(0, 2).map((image) => new Blocks(image, bytesAt, source));
}

/** GDAL's six numbers, from the tags. */
function transformOf(image: GeoTIFFImage, source: Source): number[] | undefined {
  const [matrix, tie, scale] = ['ModelTransformation', 'ModelTiepoint', 'ModelPixelScale'].map((tag) =>
    tagOf(image, tag),
  );
  const scaled = scale[0] && scale[1] && tie.length >= 6;
  if (scaled && scale[1] < 0) {
    const problem = 'its ModelPixelScale is negative, by which some programs mean north and others south';
    throw source.invalid(`${problem}. If GDAL shows it rightly, copy it with gdal_translate.`);
  }
  if (!scaled && matrix.length !== 16) return undefined;
  const [x, a, b, y, d, e] = scaled
    ? [tie[3] - tie[0] * scale[0], scale[0], 0, tie[4] + tie[1] * scale[1], 0, -scale[1]]
    : [3, 0, 1, 7, 4, 5].map((at) => matrix[at]);
  const half = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  return [x - half * (a + b), a, b, y - half * (d + e), d, e];
}

/** A single band of heights, in a system that has them, keeps its scale and offset with those of the cells. */
function heightScaling(image: GeoTIFFImage): BandNotes {
  const [[, , scale], [, , from, , , to]] = [tagOf(image, 'ModelPixelScale'), tagOf(image, 'ModelTiepoint')];
  const applies =
    image.getSamplesPerPixel() === 1 && Boolean(image.getGeoKeys()?.VerticalCSTypeGeoKey) && scale && to !== undefined;
  return applies ? { scale: String(scale), offset: String(to - from * scale) } : {};
}

/** Along one dimension, unless the image is turned. */
function coordinate(name: string, axis: 0 | 1, [first, across, down]: number[], band: Frame) {
  const turned = band.dimensions[1 - axis] !== name;
  const only = <T>(pair: T[]) => (turned ? pair : [pair[1 - axis]]);
  const read = (start: number[], count: number[]) =>
    new Float64Array(count[0] * (count[1] ?? 1)).map((_, i) => {
      if (!turned) return first + (start[0] + i) * (axis ? down : across);
      return first + (start[0] + Math.floor(i / count[1])) * down + (start[1] + (i % count[1])) * across;
    });
  const attributes = new Map([['axis', 'XY'[axis]]]);
  const [kind, step] = [band.kind, Math.abs(axis ? down : across)];
  return { name, kind, dimensions: only(band.dimensions), shape: only(band.shape), attributes, step, read };
}

function noDataOf(text: string | undefined, source: Source): number | undefined {
  const word = text?.split('\0')[0].trim().replace(',', '.');
  if (!word) return undefined;
  // NaN and the infinities are empty anyway. Old Windows programs write them as -1.#IND and the like.
  if (/nan|inf|#/i.test(word)) return NaN;
  if (Number.isNaN(Number(word))) throw source.invalid(`its no-data value ${show(word)} is not a number.`);
  return Number(word);
}

function isNoData({ format, bits }: Blocks, noData = NaN): (value: number) => boolean {
  // Older versions of GDAL give a signed byte's as if it had no sign.
  if (format === SIGNED && bits === 8 && noData > 127 && noData < 256) return (value) => value === noData - 256;
  if (format !== FLOAT) return (value) => value === noData;
  // The largest float is often written to six digits.
  const extreme = bits < 64 && Math.abs(noData) > HALF_OF_LARGEST_SINGLE;
  return (value) => Math.abs(value - noData) <= (extreme ? 1e-4 : NEARLY) * Math.abs(value + noData);
}

/** `beside` is the name that its side files go by. */
export async function openGeoTiff(path: string, beside: string, source: Source): Promise<GridFile> {
  const [blocks, inner] = await imagesOf(path, source);
  const { image, shape, chunks } = blocks;
  const count = image.getSamplesPerPixel();
  const maskPath = inner ? undefined : sideFile(beside, 'msk');
  const [mask] = maskPath === undefined ? [inner as Blocks | undefined] : await imagesOf(maskPath, source);
  if (mask && String(mask.shape) !== String(shape)) throw source.invalid('its mask has another size than its image.');
  const textTag = (name: string) => image.fileDirectory.getValue(name as 'GDAL_NODATA');
  const [own, side] = [notesInTag(textTag('GDAL_METADATA') ?? '', count, source), notesBeside(beside, source)];

  const transform = side.transform ?? transformOf(image, source) ?? worldTransform(beside, source);
  if (!transform?.every(Number.isFinite)) {
    const advice = 'If control points place it, make it a plain grid first, as with gdalwarp in.tif out.tif.';
    throw source.invalid(`it is a TIFF image that does not say where its cells lie. ${advice}`);
  }
  const placement = [transform.slice(0, 3), transform.slice(3)].map(([corner, a, b]) => [corner + (a + b) / 2, a, b]);
  const declared = side.system ?? systemOfKeys(image.getGeoKeys() ?? {});
  const system = isDeclared(declared) ? declared : systemBeside(beside, source);
  const axes = spaceOf(system, true) === 'lonlat' ? ['longitude', 'latitude'] : ['easting', 'northing'];
  const dimensions = transform[2] || transform[4] ? ['row', 'column'] : axes.toReversed();
  const frame: Frame = { dimensions, shape, chunks, kind: 'number' };

  const extra = tagOf(image, 'ExtraSamples');
  const alpha = count > 1 && ALPHA.includes(extra.at(-1) ?? 0) ? count - 1 : undefined;
  const emptyCell = [side.emptyCell, own.emptyCell].find((values) => values?.length === count);
  /** Blanks the cells of a band's box that a mask, an alpha band or the values of all the bands together mark. */
  async function masked(values: Float64Array, band: number, ...box: [number[], number[]]) {
    const shown = [
      await mask?.read(Math.min(band, mask.image.getSamplesPerPixel() - 1), ...box),
      alpha === undefined ? undefined : await blocks.read(alpha, ...box),
      emptyCell && new Float64Array(values.length),
    ];
    for (const [other, empty] of emptyCell?.entries() ?? []) {
      (await blocks.read(other, ...box)).forEach((value, i) => value !== empty && shown[2]?.fill(1, i, i + 1));
    }
    for (const flags of shown) flags?.forEach((flag, i) => flag || (values[i] = NaN));
    return values;
  }

  const taken = new Set([...axes, ...dimensions]);
  const bands = own.bands.map((inTag, band): Variable => {
    const inSide = side.bands.at(band) ?? {};
    const name = freeName((inSide.description ?? inTag.description)?.trim() || `band_${band + 1}`, taken);
    taken.add(name);
    const { scale = '', offset = '' } =
      [inTag, heightScaling(image), inSide].find((each) => each.scale ?? each.offset) ?? {};
    const noData = noDataOf(inSide.noData ?? textTag('GDAL_NODATA'), source);
    const isEmpty = isNoData(blocks, noData);
    const read = async (start: number[], size: number[]) => {
      const values = await blocks.read(band, start, size, noData);
      if (noData !== undefined) for (let i = 0; i < values.length; i++) if (isEmpty(values[i])) values[i] = NaN;
      return masked(values, band, start, size);
    };
    const units = inSide.unit ?? inTag.unit ?? '';
    const attributes = new Map(Object.entries({ _FillValue: '', scale_factor: scale, add_offset: offset, units }));
    return { ...frame, name, attributes, isMask: band === alpha, read };
  });
  const coordinates = ([0, 1] as const).map((axis) => coordinate(axes[axis], axis, placement[axis], frame));
  return { variables: [...coordinates, ...bands], system };
}
