// Numbers as people write them: with either decimal mark, and with thousands grouped.
import { isMissing, toNumber } from '../table/cells';

export type DecimalMark = '.' | ',';

const GAP = /[ \u00a0\u202f'’]/g;
const styled = (mark: string, group: string) =>
  new RegExp(
    `^[+−-]?(?:(?:\\d+|[1-9]\\d{0,2}(?:${group}\\d{3})+|[1-9]\\d{0,2}(?:${GAP.source}\\d{3})+)(?:${mark}\\d*)?|${mark}\\d+)(?:e[+−-]?\\d+)?$`,
    'i',
  );
const PATTERNS = { '.': styled('\\.', ','), ',': styled(',', '\\.') };

/** A leading zero, or more digits than a double holds: as a number, it would be a different code. */
const isIdentifier = (cell: string) => /^0\d+$/.test(cell) || (/^\d{16,}$/.test(cell) && !Number.isSafeInteger(+cell));

export const looksNumeric = (cell: string): boolean => PATTERNS['.'].test(cell) || PATTERNS[','].test(cell);

/** What one column's cells look like. */
export class Tally {
  numbers = 0;
  words = 0;
  identifiers = 0;
  /** Examples of `1.234` and `1,234`, which either mark explains, differently. */
  unclearPoint?: string;
  unclearComma?: string;
  /** Whether there are numbers that only this mark explains. */
  private point = false;
  private comma = false;

  constructor(private readonly pointIsDecimal: boolean) {}

  add(cell: string): void {
    if (PATTERNS['.'].test(cell)) {
      if (cell.includes('.')) {
        this.point ||= this.pointIsDecimal || !PATTERNS[','].test(cell);
        this.unclearPoint ??= cell;
      } else if (cell.includes(',')) {
        this.point ||= !PATTERNS[','].test(cell);
        this.unclearComma ??= cell;
      } else if (isIdentifier(cell)) this.identifiers++;
    } else if (PATTERNS[','].test(cell)) this.comma = true;
    else {
      if (!isMissing(cell)) this.words++;
      return;
    }
    this.numbers++;
  }

  get mostlyNumbers(): boolean {
    return this.numbers > this.words;
  }

  evidentMarks(): DecimalMark[] {
    return (['.', ','] as const).filter((mark) => this.mostlyNumbers && (mark === '.' ? this.point : this.comma));
  }
}

/** A number in the given style, written plainly. Anything else is returned as it is. */
export function plainNumber(cell: string, mark: DecimalMark): string {
  if ((mark === '.' && toNumber(cell) !== undefined) || !PATTERNS[mark].test(cell)) return cell;
  const ungrouped = cell.replace(GAP, '').replaceAll(mark === '.' ? ',' : '.', '');
  return ungrouped.replace(',', '.').replaceAll('−', '-');
}
