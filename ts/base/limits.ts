/** Sizes past which a request is refused at once. Each is well above real use. */
export const LIMITS = {
  rows: 10_000_000,
  columns: 10_000,
  /** Rows times columns: 2 GB as numbers. */
  cells: 250_000_000,
  /** Cells of a GeoJSON file's table, beyond one for each of its bytes. Only properties that few features have get here. */
  sparseCells: 5_000_000,
  /** After decompression. */
  fileBytes: 2 ** 31 - 1,
  /** One line of text, or one geometry. A country's coast in full detail takes a few tens of megabytes. */
  recordBytes: 2 ** 26,
  /** Levels of brackets in JSON, or of collections in a geometry. A MultiPolygon in GeoJSON lies 8 deep. */
  nesting: 100,
  /** What a file may grow to, unpacked or as a table of 8 bytes a cell: `expansion` times its size, plus `freeBytes`. */
  expansion: 200,
  freeBytes: 2 ** 24,
  /** In its place for Parquet, where a grid's coordinates or a constant column rightly take almost no room. */
  freeParquetBytes: 2 ** 29,
  /** Processor time for a file that is read in a child process, plus a second for each `bytesASecond` that it holds. */
  readingSeconds: 5,
  bytesASecond: 500_000,
  /** In a zip archive. */
  entries: 10_000,
  /** What is read of a grid, the cells without a value included. */
  gridCells: 10_000_000,
  /** A GeoTIFF's tile or strip, or a chunk of NetCDF-4, which is decoded whole. */
  blockBytes: 2 ** 28,
  /** Of a classic NetCDF file. */
  headerBytes: 2 ** 24,
  /** Of a GeoTIFF that is written. A billion cells take hours. */
  mapCells: 1_000_000_000,
  mapSide: 500_000,
  /** The intercept included. */
  varyingTerms: 32,
  /** Varying and global together, after dummy coding. */
  terms: 256,
  knots: 400,
  /** Zones times varying terms. */
  zoneEffects: 20_000,
  /** Over all groups. Any two of them may meet, so the work goes as their cube. */
  groupLevels: 2000,
  curves: 16,
} as const;
