import { LosslessNumber } from 'lossless-json';
import { isLongInteger } from '../../table/numbers';

/** A number for JSON. One too long for a double, such as a cell's identifier in H3 or S2, keeps its digits. */
export const jsonNumber = (text: string): number | LosslessNumber =>
  isLongInteger(text) ? new LosslessNumber(text.replace(/^(-?)0+/, '$1')) : Number(text);
