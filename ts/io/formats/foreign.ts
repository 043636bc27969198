// Formats that are not read, each with a way to one that is.
import type { Source } from '../source/source';

const RASTER = 'Convert it to GeoTIFF, as with GDAL: gdal_translate in out.tif.';
const VECTOR = 'Convert it to GeoPackage, as with GDAL: ogr2ogr out.gpkg in.';
const EXPORT = 'Export the table as CSV from the program that wrote it.';
const UNPACK = 'Unpack it first: only gzip and zip are read.';
const CAST =
  'Convert it to CSV, as with the package ctd in Python: ctd.from_cnv(path).to_csv("out.csv"), and add its position. ' +
  'A raw .hex file first needs Data Conversion in SBE Data Processing, and a .btl file ctd.from_btl.';
const RESAVE = 'Save it as plain .xlsx or as CSV.';

/** Patterns over a file's first bytes, one character each. */
/* eslint-disable no-control-regex */
const FORMATS: [pattern: RegExp, name: string, advice: string][] = [
  [/^\x0e\x03\x13\x01/, 'HDF4', RASTER],
  [/^GRIB...[\x01\x02]/s, 'GRIB', RASTER],
  [/^\s*ncols\s+\d+\s+nrows\s/i, 'an ESRI ASCII grid', RASTER],
  [/^(\xef\xbb\xbf)?\s*(\*.*[\r\n]+)*\* ?(Sea-?Bird SBE|FileName = .*\.(hex|dat)\b)/i, 'a Sea-Bird cast', CAST],
  [/^fgb.fgb/s, 'FlatGeobuf', VECTOR],
  [/^(\xef\xbb\xbf)?\s*<.*<kml\b|^<kml\b/s, 'KML', VECTOR],
  [/^(\xef\xbb\xbf)?\s*<.*(<gpx\b|opengis\.net\/gml)/s, 'GPX or GML', VECTOR],
  [
    /^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)/i,
    'XML or a web page',
    'Check the download, or export the table as CSV.',
  ],
  [/^(GEOG|PROJ)(CS|CRS)\[/, "a shapefile's reference system", 'Name the .shp file instead.'],
  [/^\xd0\xcf\x11\xe0/, 'an .xls workbook, or one with a password', RESAVE],
  [/^(ARROW1\0|FEA1.\0)/s, 'Arrow or Feather', 'Save it as Parquet or CSV.'],
  [/^PARE[\0-\x1f]/, 'encrypted Parquet', 'Save it without encryption.'],
  [/^(RD[XA][23]\n|X\n\0\0\0[\x02\x03])/, "R's own data format", 'In R, load it and call write.csv.'],
  [/^<stata_dta>/, 'Stata data', EXPORT],
  [/^\$FL[23]@/, 'SPSS data', EXPORT],
  [/^\0{12}\xc2\xea\x81\x60/, 'SAS data', EXPORT],
  [/^MATLAB \d\.\d MAT-file/, 'MATLAB data', EXPORT],
  [/^%PDF-/, 'a PDF document', EXPORT],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ\0/, 'compressed with xz', UNPACK],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', UNPACK],
  [/^(7z\xbc\xaf|Rar!\x1a)/, 'a 7z or RAR archive', UNPACK],
  [/^.{257}ustar(\x0000| {2}\0)/s, 'a tar archive', UNPACK],
];
/* eslint-enable no-control-regex */

/** Patterns over the names in a zip archive. */
const ARCHIVES: typeof FORMATS = [
  [/^content\.xml$/, 'an OpenDocument file, such as .ods', RESAVE],
  [/^xl\/workbook\.bin$/, 'an .xlsb workbook', RESAVE],
  [/\.gdb\//i, 'a file geodatabase', VECTOR],
];

function refuse(formats: typeof FORMATS, texts: string[], source: Source): void {
  const found = formats.find(([pattern]) => texts.some((text) => pattern.test(text)));
  if (found) throw source.invalid(`it is ${found[1]}, which is not read. ${found[2]}`);
}

export const refuseForeign = (bytes: Buffer, source: Source) =>
  refuse(FORMATS, [bytes.toString('latin1', 0, 1024)], source);

export const refuseForeignArchive = (names: string[], source: Source) => refuse(ARCHIVES, names, source);
