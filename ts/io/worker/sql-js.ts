// The build compiles sql.js into this file: of its 30 MB of variants, only one script and its WebAssembly are needed.
export { default as startSqlJs } from 'sql.js';
