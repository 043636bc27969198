// The build compiles the library into this file, as it is ESM-only, which a user's jest cannot require.
export { ByteWriter, geojsonToWkb, ParquetWriter, schemaFromColumnData } from 'hyparquet-writer';
