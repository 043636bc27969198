import { join } from 'node:path';
import type { SqlJsStatic } from 'sql.js';
import { ownFile, refuseBundle } from '../../base/own-files';
import { startSqlJs } from './sql-js';

export function openSqlite(): Promise<SqlJsStatic> {
  refuseBundle();
  const path = ownFile(join(__dirname, 'sql-wasm.wasm'));
  return startSqlJs({ locateFile: () => path });
}

/** Where a database's header says whether it keeps a write-ahead log. A copy in memory has none to look for. */
const JOURNAL_MODE = [18, 20] as const;

export const databaseOf = async (bytes: Uint8Array) =>
  new (await openSqlite()).Database(bytes.fill(1, ...JOURNAL_MODE));
