import { join } from 'node:path';
import type { SqlJsStatic } from 'sql.js';
import { ownFile, refuseBundle } from '../../base/own-files';
import { startSqlJs } from './sql-js';

export function openSqlite(): Promise<SqlJsStatic> {
  refuseBundle();
  const path = ownFile(join(__dirname, 'sql-wasm.wasm'));
  return startSqlJs({ locateFile: () => path });
}
