// Turns a file's cells into its table, with the geometry that the format or one of the columns holds.
import { ScvcError } from '../../base/errors';
import { isMissing } from '../../table/cells';
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { show } from '../../base/wording';
import { CellStore } from './cell-store';
import { type NumberStyle, typeColumns } from './column-types';
import type { Dataset, RawTable } from './dataset';
import { type Shapes, withGeometry } from './features';
import type { Source } from '../source/source';
import { looksLikeWkb, parseWkb, type Shape } from '../decoding/wkb';
import { looksLikeWkt, parseWkt } from '../decoding/wkt';

const USUAL_NAME = /^(wkt|wkb|(the_|wkb_)?geom(etry)?|shape)$/i;
/** The fewest characters that a vertex takes in hexadecimal. */
const HEX_VERTEX = 32;
const SAMPLE_CELLS = 10;

/** Python writes `None`. */
const isAbsent = (cell: string) => isMissing(cell) || cell === 'None';

function parseShape(cell: string, row: number, source: Source): Shape {
  const binary = /^(\\x)?0/.test(cell);
  let vertices = binary ? cell.length / HEX_VERTEX : 1;
  if (!binary) for (let at = 0; (at = cell.indexOf(',', at) + 1);) vertices++;
  source.checkGeometry(vertices);
  try {
    return binary ? parseWkb(cell) : parseWkt(cell);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw source.invalid(`the geometry of row ${row}, counting from 0, is unreadable: ${error.message}.`, error);
  }
}

function shapesIn(store: CellStore, source: Source): Shapes {
  return async function* () {
    let [row, system] = [-1, 0];
    for await (const block of store.blocks()) {
      yield block.map((cell) => {
        row++;
        if (isAbsent(cell)) return null;
        const { geometry, srid } = parseShape(cell.trim(), row, source);
        if (srid && srid !== (system ||= srid)) throw source.invalid(`row ${row} has SRID ${srid}, after ${system}.`);
        return geometry;
      });
    }
  };
}

/** One of the first cells, if it is a geometry. Many a code in hexadecimal starts as well-known binary does. */
function firstShape(cells: string[], source: Source): Pick<Shape, 'srid'> | undefined {
  const first = cells.findIndex((cell) => !isAbsent(cell));
  const cell = cells.slice(first, first + SAMPLE_CELLS).find((each) => looksLikeWkt(each) || looksLikeWkb(each));
  if (cell === undefined) return undefined;
  try {
    return parseShape(cell, 0, source);
  } catch {
    return looksLikeWkt(cell) ? {} : undefined;
  }
}

/** `declared` gives the system of a column's geometry where its cells name none. */
export async function finishTable(
  raw: RawTable,
  style: NumberStyle,
  source: Source,
  declared?: () => Promise<ReferenceSystem | undefined>,
): Promise<Dataset> {
  const columns = await typeColumns(raw.columns, source, style);
  const table = { columns, rows: raw.rows };
  if (raw.shapes) return withGeometry(table, { shapes: shapesIn(raw.shapes, source), system: raw.system }, source);

  const candidates = columns.flatMap((column, at) => {
    const { cells } = raw.columns[at];
    const first = Array.isArray(column.values) && firstShape(column.values, source);
    return first && cells instanceof CellStore ? [{ column, cells, srid: first.srid }] : [];
  });
  const chosen = candidates.find(({ column }) => USUAL_NAME.test(column.name)) ?? candidates.at(0);
  if (!chosen) return table;
  const system = chosen.srid ? systemNamed(`EPSG:${chosen.srid}`) : await declared?.();
  const properties = columns.filter((column) => column !== chosen.column);
  try {
    const placed = await withGeometry(table, { shapes: shapesIn(chosen.cells, source), system, properties }, source);
    for (const added of placed.columns.slice(columns.length)) added.derived = true;
    return placed;
  } catch (error) {
    if (!(error instanceof ScvcError) || error.code !== 'INVALID_FILE') throw error;
    // The table may have coordinates of its own, and is no less usable for this.
    const problem = error.message.slice(source.invalid('').message.length);
    source.warn('SKIPPED_GEOMETRY', `column ${show(chosen.column.name)} was left as text, as ${problem}`);
    return table;
  }
}
