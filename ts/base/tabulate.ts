// Tables as plain text.
import widthOf from 'string-width';
import { printable } from './figures';

/** Lines of aligned cells, the first column to the left. A column with nothing below its heading is left out. */
export function tabulate(heading: readonly string[], body: readonly (readonly string[])[]): string[] {
  const kept = heading.map((_, column) => column).filter((column) => body.some((row) => row[column] !== '-'));
  const rows = [heading, ...body].map((row) => kept.map((column) => printable(row[column])));
  const widths = kept.map((_, column) => Math.max(...rows.map((row) => widthOf(row[column]))));
  const padded = (cell: string, column: number) => {
    const padding = ' '.repeat(widths[column] - widthOf(cell));
    return column ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(padded).join('  '));
}
