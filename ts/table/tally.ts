import { count } from '../base/figures';
import { list, show } from '../base/wording';
import { toDegrees } from './angles';
import { bareNumber, isMissing, toNumber } from './cells';
import { couldBeUnit, isMark, splitFlag } from './marks';
import { isShare, markOfSign, splitMoney } from './money';
import { isLongInteger, isWrittenWith, plainNumber, type DecimalMark } from './numbers';

/** As a number, it would be a different code. */
const isIdentifier = (cell: string) => (cell[0] === '0' && /^0\d+$/.test(cell)) || isLongInteger(cell);

const TRUTH = new Map([
  ['true', 1],
  ['false', 0],
]);

const numberIn = (cell: string, mark?: DecimalMark) =>
  (mark === ',' ? undefined : toNumber(cell)) ?? (mark && toNumber(plainNumber(cell, mark)));

/** What one column's cells look like, and then the number in each. */
export class Tally {
  numbers = 0;
  words = 0;
  identifiers = 0;
  /** The first sign of a currency or of per cent. An amount with another counts as a word. */
  sign?: string;
  /** Examples of `1.234` and `1,234`, which either mark explains, differently. */
  unclearPoint?: string;
  unclearComma?: string;
  /** The cells with a flag, and the first of them. */
  flagged = 0;
  firstFlagged?: string;
  /** Whether a number other than 0 goes without the sign. */
  signless = false;
  private unitLike = false;
  /** Whether there are numbers that only this mark explains. */
  private point = false;
  private comma = false;

  /** `angular` says that the column holds coordinates. */
  constructor(
    private readonly pointIsDecimal: boolean,
    private readonly angular = false,
  ) {}

  /** Returns the number of a bare cell, which only a decimal comma can overrule. For any other, NaN. */
  add(cell: string): number {
    const value = bareNumber(cell);
    if (Number.isNaN(value)) this.addDressed(cell);
    else {
      this.addPointed(cell);
      this.signless ||= value !== 0;
    }
    return value;
  }

  private addDressed(cell: string): void {
    if (!cell || this.addAmount(cell) || isMissing(cell) || isMark(cell)) return;
    if (toDegrees(cell, this.angular) !== undefined) {
      this.numbers++;
      return;
    }
    const flagged = splitFlag(cell);
    if (flagged && this.addAmount(flagged.value)) {
      this.flagged++;
      this.firstFlagged ??= cell;
      this.unitLike ||= couldBeUnit(flagged.flag);
    } else this.words++;
  }

  private addAmount(cell: string): boolean {
    if (this.addNumber(cell)) {
      this.signless ||= /[1-9]/.test(cell);
      return true;
    }
    const money = splitMoney(cell);
    return money !== undefined && money.sign === (this.sign ??= money.sign) && this.addNumber(money.amount);
  }

  private addNumber(cell: string): boolean {
    if (isWrittenWith('.', cell)) this.addPointed(cell);
    else if (isWrittenWith(',', cell)) {
      this.comma = true;
      this.numbers++;
    } else return false;
    return true;
  }

  /** For a number that a decimal point explains. */
  private addPointed(cell: string): void {
    this.numbers++;
    if (isIdentifier(cell)) this.identifiers++;
    if (cell.includes('.')) {
      this.point ||= this.pointIsDecimal || !isWrittenWith(',', cell);
      this.unclearPoint ??= cell;
    } else if (cell.includes(',')) {
      this.point ||= !isWrittenWith(',', cell);
      this.unclearComma ??= cell;
    }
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

  /** Letters on every number that could be a unit are one. */
  get dropsFlags(): boolean {
    return this.flagged > 0 && !(this.unitLike && this.flagged === this.numbers);
  }

  /** Beside 12%, 0.3 could be 0.3% or 30%. */
  get mixesShares(): boolean {
    return this.signless && isShare(this.sign);
  }

  /** A cell's number: NaN if it is missing, undefined if it is something else. With no mark, `1,234` is that. */
  read(cell: string, mark: DecimalMark | undefined): number | undefined {
    const simple = numberIn(cell, mark);
    if (simple !== undefined) return simple;
    if (isMark(cell)) return NaN;
    if (!this.numbers) return TRUTH.get(cell.toLowerCase());
    const degrees = toDegrees(cell, this.angular);
    if (degrees !== undefined) return degrees;
    const value = (this.dropsFlags ? splitFlag(cell)?.value : undefined) ?? cell;
    const money = this.mixesShares ? undefined : splitMoney(value);
    return numberIn(money && money.sign === this.sign ? money.amount : value, mark);
  }
}

/** The words of the warning, for columns whose flags were dropped. */
export function flagsDropped(columns: [name: string, tally: Tally][]): string {
  const cells = count(
    columns.reduce((sum, [, { flagged }]) => sum + flagged, 0),
    'cell',
  );
  const names = `${columns.length > 1 ? 'columns' : 'column'} ${list(columns.map(([name]) => show(name)))}`;
  return `flags, as in ${show(columns[0][1].firstFlagged)}, were dropped from ${cells} of ${names}. The numbers were kept.`;
}
