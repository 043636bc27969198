// A GeoTIFF's first image: a variable for each band, and two for the centres of its cells.
import { fstatSync, readSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { addDecoder, BaseDecoder, GeoTIFF, type GeoTIFFImage } from 'geotiff';
import { LIMITS } from '../../base/limits';
import { spaceOf } from '../../table/reference-system';
import { freeName } from '../columns/dataset';
import type { Source } from '../source/source';
import { systemOfKeys } from './geokeys';
import type { GridFile, Numbers, Variable } from './variable';

const DEFLATE = [8, 32946];
const [PIXEL_IS_POINT, MASK, FLOATING_POINT] = [2, 4, 3];
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Node's own is quicker than the library's, and can be bounded. */
class Inflater extends BaseDecoder {
  override decodeBlock(buffer: ArrayBufferLike): ArrayBuffer {
    return new Uint8Array(inflateSync(new Uint8Array(buffer), { maxOutputLength: LIMITS.blockBytes })).buffer;
  }
}
addDecoder(DEFLATE, () => Promise.resolve(Inflater));

/** The library's own reader of files pads one that is cut short with zeros, which would pass for values. */
function bytesOf(descriptor: number, source: Source) {
  const { size } = fstatSync(descriptor);
  const slice = ({ offset, length }: { offset: number; length: number }) => {
    const present = Math.min(length, size - offset);
    if (!(present > 0)) throw source.invalid('it is cut short, or damaged.');
    source.checkLimit('blockBytes', present);
    const bytes = new Uint8Array(present);
    readSync(descriptor, bytes, 0, present, offset);
    return bytes.buffer;
  };
  const fetch = (slices: Parameters<typeof slice>[0][]) => Promise.resolve(slices.map(slice));
  return { fetch } as Parameters<typeof GeoTIFF.fromSource>[0];
}

/** For x and for y: the place of the first cell's centre, the step to the next column, and the step to the next row. */
function placementOf(image: GeoTIFFImage, source: Source): number[][] {
  const [matrix, tie, scale] = (['ModelTransformation', 'ModelTiepoint', 'ModelPixelScale'] as const).map((tag) =>
    Array.from(image.fileDirectory.getValue(tag) ?? []),
  );
  const tied = [
    [tie[3] - tie[0] * scale[0], scale[0], 0],
    [tie[4] + tie[1] * scale[1], 0, -scale[1]],
  ];
  const corners = matrix.length ? [0, 4].map((at) => [matrix[at + 3], matrix[at], matrix[at + 1]]) : tied;
  if (!corners.flat().every(Number.isFinite)) {
    const advice = 'If a .tfw file or control points place it, make it a GeoTIFF first, as with gdalwarp in out.tif.';
    throw source.invalid(`it is a TIFF image that does not say where its cells lie. ${advice}`);
  }
  const half = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  return corners.map(([corner, across, down]) => [corner + half * (across + down), across, down]);
}

/** Along one dimension, unless the image is turned. */
function coordinate(name: string, axis: 0 | 1, [first, across, down]: number[], band: Omit<Variable, 'name' | 'read'>) {
  const turned = band.dimensions[1 - axis] !== name;
  const only = <T>(pair: T[]) => (turned ? pair : [pair[1 - axis]]);
  const read = (start: number[], count: number[]) =>
    new Float64Array(count[0] * (count[1] ?? 1)).map((_, i) => {
      if (!turned) return first + (start[0] + i) * (axis ? down : across);
      return first + (start[0] + Math.floor(i / count[1])) * down + (start[1] + (i % count[1])) * across;
    });
  const attributes = new Map([['axis', 'XY'[axis]]]);
  return { ...band, name, dimensions: only(band.dimensions), shape: only(band.shape), attributes, read };
}

/** Refuses what the library would take long over, or decode wrongly. */
async function checkBlocks(image: GeoTIFFImage, source: Source): Promise<void> {
  const bands = image.planarConfiguration === 1 ? image.getSamplesPerPixel() : 1;
  const bytes = image.getTileWidth() * image.getTileHeight() * bands * image.getSampleByteSize(0);
  if (!bytes || !image.getWidth() || !image.getHeight()) throw source.invalid('it has no cells.');
  source.checkLimit('blockBytes', bytes);
  const predictor = (await image.fileDirectory.loadValue('Predictor')) ?? 1;
  if (!image.littleEndian && predictor > 1 && image.getBitsPerSample() > 8) {
    throw source.invalid('it is big-endian with a predictor, which is not read. Copy it with gdal_translate.');
  }
}

/** GDAL may keep the cells that have no data in an image of their own, which follows the first. */
async function maskOf(tiff: GeoTIFF, image: GeoTIFFImage, source: Source): Promise<GeoTIFFImage | undefined> {
  if (!image.fileDirectory.nextIFDByteOffset) return undefined;
  const next = await tiff.getImage(1);
  if ((await next.fileDirectory.loadValue('NewSubfileType')) !== MASK) return undefined;
  await checkBlocks(next, source);
  return next;
}

/** GDAL escapes a band's description twice. */
const unescaped = (text: string) =>
  text.replace(/&(?:amp;)?(amp|lt|gt|quot|apos);/g, (_, name: string) => ENTITIES[name]);

export async function openGeoTiff(descriptor: number, source: Source): Promise<GridFile> {
  const tiff = await GeoTIFF.fromSource(bytesOf(descriptor, source));
  const image = await tiff.getImage();
  source.checkLimit('columns', image.getSamplesPerPixel());
  await checkBlocks(image, source);
  const mask = await maskOf(tiff, image, source);
  const system = systemOfKeys(image.getGeoKeys() ?? {});
  const placement = placementOf(image, source);
  const axes = spaceOf(system, true) === 'lonlat' ? ['longitude', 'latitude'] : ['easting', 'northing'];
  const dimensions = placement[0][2] || placement[1][1] ? ['row', 'column'] : axes.toReversed();
  const frame = { dimensions, shape: [image.getHeight(), image.getWidth()], kind: 'number' as const };
  const noData = image.getGDALNoData();
  // The library fills a tile that was left out with this value, but with 0 for NaN.
  if (Number.isNaN(noData) && image.getSampleFormat() === FLOATING_POINT) image.getGDALNoData = () => Infinity;

  const taken = new Set([...axes, ...dimensions]);
  const bands: Omit<Variable, 'read'>[] = [];
  for (let sample = 0; sample < image.getSamplesPerPixel(); sample++) {
    const { DESCRIPTION, SCALE, OFFSET } = ((await image.getGDALMetadata(sample)) ?? {}) as Record<string, string>;
    const name = freeName(unescaped(DESCRIPTION ?? '').trim() || `band_${sample + 1}`, taken);
    taken.add(name);
    const attributes = { _FillValue: String(noData ?? ''), scale_factor: SCALE ?? '', add_offset: OFFSET ?? '' };
    bands.push({ ...frame, name, attributes: new Map(Object.entries(attributes)) });
  }

  // A tile may hold all the bands, so those that are wanted are decoded together.
  const wanted = source.options.variables?.map((name) => name.toLowerCase());
  const together = [...bands.keys()].filter((sample) => wanted?.includes(bands[sample].name.toLowerCase()) ?? true);
  let last = { box: '', values: new Map<number, Numbers>() };
  async function read(sample: number, [top, left]: number[], [height, width]: number[]): Promise<Numbers> {
    const window = [left, top, left + width, top + height];
    if (last.box !== String(window) || !last.values.has(sample)) {
      const samples = [...new Set([sample, ...together])];
      const arrays = await image.readRasters({ window, samples });
      const [valid] = (await mask?.readRasters({ window })) ?? [];
      const masked = (values: (typeof arrays)[0]) =>
        (values instanceof Float32Array ? values : Float64Array.from(values)).map((at, i) => (valid[i] ? at : NaN));
      last = { box: String(window), values: new Map(samples.map((s, k) => [s, mask ? masked(arrays[k]) : arrays[k]])) };
    }
    return last.values.get(sample) as Numbers;
  }
  const variables = [
    ...([0, 1] as const).map((axis) => coordinate(axes[axis], axis, placement[axis], bands[0])),
    ...bands.map((band, sample): Variable => ({ ...band, read: (start, count) => read(sample, start, count) })),
  ];
  return { variables, system };
}
