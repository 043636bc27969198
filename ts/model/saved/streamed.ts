// A saved model's JSON, in pieces: the same text as JSON.stringify gives, but never held as one string.
import { types } from 'node:util';
import { cooperate, runSteps, type Steps } from '../../base/steps';
import { show } from '../../base/wording';
import type { ModelState } from '../state';
import { checkEnvelope, checksumOf, FORMAT, parse, PIECE_BYTES, piecesOf, refuse, stateIn, VERSION } from './format';
import { pack } from './packing';

/** Of the JSON around the arrays. A model has kilobytes of it, so more than this is some other file. */
const OUTLINE_CHARACTERS = 2 ** 26;
/** What stands before an array's base64. Within a string, the quotes would be escaped. */
const OPENING = /"\$(?:float64|int32)"\s*:\s*"/;
/** How much of the text is searched again, in case a piece ended within an opening. */
const OVERLAP = 64;

export async function* serialize(state: ModelState): AsyncGenerator<string> {
  const packed = await runSteps(pack(state));
  const checksum = await runSteps(checksumOf(packed));
  yield `{"format":"${FORMAT}","version":${VERSION},"checksum":"${checksum}","model":`;
  for (const piece of piecesOf(packed)) yield await cooperate(() => piece);
  yield '}';
}

/** Takes the arrays out of the text as it arrives, and leaves each one's number in its place. */
class Splitter {
  readonly arrays: Buffer[][] = [];
  #outline = '';
  #unread = '';
  #inArray = false;

  get outline(): string {
    return this.#outline + this.#unread;
  }

  add(text: string): void {
    this.#unread += text;
    while (this.#inArray ? this.#readArray() : this.#readOutline()) this.#inArray = !this.#inArray;
    if (this.#outline.length > OUTLINE_CHARACTERS) throw refuse('Expected a saved scvc model, but got other content.');
  }

  #take(count: number): string {
    const taken = this.#unread.slice(0, count);
    this.#unread = this.#unread.slice(taken.length);
    return taken;
  }

  #readOutline(): boolean {
    const match = OPENING.exec(this.#unread);
    this.#outline += this.#take(match ? match.index + match[0].length : Math.max(0, this.#unread.length - OVERLAP));
    if (match) this.#outline += this.arrays.push([]) - 1;
    return match !== null;
  }

  #readArray(): boolean {
    const end = this.#unread.indexOf('"');
    // Some stores write a slash as \/.
    const digits = this.#take(end < 0 ? Infinity : end).replaceAll('\\', '');
    const whole = end < 0 ? digits.length - (digits.length % 4) : digits.length;
    this.arrays[this.arrays.length - 1].push(Buffer.from(digits.slice(0, whole), 'base64'));
    this.#unread = digits.slice(whole) + this.#unread;
    return end >= 0;
  }
}

/** Empties the list, so that an array is held twice for no longer than it takes to copy it. */
function* joined(pieces: Buffer[]): Steps<ArrayBuffer> {
  const bytes = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces.splice(0)) {
    bytes.set(piece, at);
    at += piece.length;
    yield;
  }
  return bytes.buffer;
}

type Piece = string | Uint8Array;
export type Pieces = Piece | Iterable<Piece> | AsyncIterable<Piece>;

const isPiece = (value: unknown): value is Piece => typeof value === 'string' || types.isUint8Array(value);

export async function deserialize(source: Pieces): Promise<ModelState> {
  const unexpected = (value: unknown) => refuse(`Expected a stream, text or bytes, but got ${show(value)}.`);
  const pieces = isPiece(source) ? [source] : source;
  if (!(Symbol.asyncIterator in Object(pieces) || Symbol.iterator in Object(pieces))) throw unexpected(source);
  const splitter = new Splitter();
  const decoder = new TextDecoder();
  for await (const piece of pieces) {
    if (!isPiece(piece)) throw unexpected(piece);
    for (let at = 0; at < piece.length; at += PIECE_BYTES) {
      const end = at + PIECE_BYTES;
      const text =
        typeof piece === 'string' ? piece.slice(at, end) : decoder.decode(piece.subarray(at, end), { stream: true });
      await cooperate(() => splitter.add(text));
    }
  }
  const saved = checkEnvelope(parse(splitter.outline));
  const buffers: ArrayBuffer[] = [];
  for (const array of splitter.arrays) buffers.push(await runSteps(joined(array)));
  return runSteps(stateIn(saved, (index) => buffers[Number(index)]));
}
