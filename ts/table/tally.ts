import { isMissing } from './cells';
import { markOfSign, splitMoney } from './money';
import { isLongInteger, isWrittenWith, type DecimalMark } from './numbers';

/** As a number, it would be a different code. */
const isIdentifier = (cell: string) => /^0\d+$/.test(cell) || isLongInteger(cell);

/** What one column's cells look like. */
export class Tally {
  numbers = 0;
  words = 0;
  identifiers = 0;
  /** The first currency sign. An amount with another counts as a word. */
  sign?: string;
  /** Examples of `1.234` and `1,234`, which either mark explains, differently. */
  unclearPoint?: string;
  unclearComma?: string;
  /** Whether there are numbers that only this mark explains. */
  private point = false;
  private comma = false;

  constructor(private readonly pointIsDecimal: boolean) {}

  add(cell: string): void {
    if (!cell || this.addNumber(cell) || isMissing(cell)) return;
    const money = splitMoney(cell);
    if (money && money.sign === (this.sign ??= money.sign)) this.addNumber(money.amount);
    else this.words++;
  }

  private addNumber(cell: string): boolean {
    if (isWrittenWith('.', cell)) {
      if (cell.includes('.')) {
        this.point ||= this.pointIsDecimal || !isWrittenWith(',', cell);
        this.unclearPoint ??= cell;
      } else if (cell.includes(',')) {
        this.point ||= !isWrittenWith(',', cell);
        this.unclearComma ??= cell;
      }
      if (isIdentifier(cell)) this.identifiers++;
    } else if (isWrittenWith(',', cell)) this.comma = true;
    else return false;
    this.numbers++;
    return true;
  }

  get mostlyNumbers(): boolean {
    return this.numbers > this.words;
  }

  evidentMarks(): DecimalMark[] {
    const marks = (['.', ','] as const).filter(
      (mark) => this.mostlyNumbers && (mark === '.' ? this.point : this.comma),
    );
    const bySign = this.unclearPoint === undefined && this.mostlyNumbers ? markOfSign(this.sign) : undefined;
    return marks.length || !bySign ? marks : [bySign];
  }

  /** The cell without the column's currency sign. */
  unsigned(cell: string): string {
    const money = this.sign === undefined ? undefined : splitMoney(cell);
    return money && money.sign === this.sign ? money.amount : cell;
  }
}
