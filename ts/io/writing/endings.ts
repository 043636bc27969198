// What an output's name asks for. Other programs trust the ending, so no format is written under another's.
import { ScvcError } from '../../base/errors';

const TABLES = new Map([
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['geojson', 'geojson'],
  ['json', 'geojson'],
  ['gpkg', 'geopackage'],
  ['parquet', 'parquet'],
  ['geoparquet', 'parquet'],
  ['pq', 'parquet'],
] as const);

/** Endings that name a format, and so are never taken for a plain name. */
const FORMATS = new Set([
  ...TABLES.keys(),
  ...'tif tiff gtiff cog nc nc4 cdf netcdf h5 hdf hdf5 zarr grib grb grib2 grb2 asc grd img bil vrt jp2'.split(' '),
  ...'shp shx dbf prj kml kmz gml gpx fgb gdb mif dxf topojson geojsonl geojsons mbtiles pmtiles'.split(' '),
  ...'xlsx xls xlsm xlsb ods sqlite sqlite3 db duckdb mdb accdb feather arrow orc avro jsonl ndjson xml'.split(' '),
  ...'rds rda rdata dta sav sas7bdat mat npy npz pkl html htm pdf png jpg jpeg gif svg webp eps docx'.split(' '),
  ...'zip bz2 xz zst 7z rar tar tgz'.split(' '),
]);

const endingOf = (path: string) => /\.(\w+)(\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? '';

/** Refuses a name that promises another format than one of `endings`. */
export function checkEnding(path: string, endings: string[], instead: string): void {
  if (!FORMATS.has(endingOf(path)) || endings.includes(endingOf(path))) return;
  throw new ScvcError('INVALID_OPTION', `Cannot write ${path}: ${instead}`);
}

export const checkReportName = (path: string) => checkEnding(path, ['html', 'htm'], 'the report is written as .html.');

export const namesGeoTiff = (path: string): boolean => /\.tiff?$/i.test(path);

/** The format of a table. Standard output and unknown endings get CSV. */
export function formatOf(path: string) {
  const map = namesGeoTiff(path) ? ' For a GeoTIFF, save the model and use scvc predict --grid.' : '';
  checkEnding(path, [...TABLES.keys()], `a table is written as .csv, .tsv, .geojson, .gpkg or .parquet.${map}`);
  return TABLES.get(endingOf(path) as 'csv') ?? 'csv';
}
