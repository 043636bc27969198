import { ScvcError } from '../../base/errors';
import { toUtf8 } from './encoding';
import { messageOf, readBytes, type Source } from '../source/source';

/** Whether text is meant as JSON, valid or not. A header such as `[m],[s]` is not. */
export const isJson = (text: Buffer): boolean =>
  /^\s*(\{\s*["}]|\[\s*[[{\]])|"type"\s*:\s*"FeatureCollection"/.test(text.toString('utf8', 0, 1024));

/** On the heap: an array or an object with its spare room, and one more member. */
const CONTAINER_BYTES = 200;
const MEMBER_BYTES = 32;

/** Follows JSON's brackets and commas, to refuse what is too deep or too large before it is built. */
export class JsonGauge {
  private depth = 0;
  private bytes = 0;

  constructor(private readonly source: Source) {}

  open(): void {
    this.source.checkLimit('nesting', ++this.depth);
    this.source.checkRoom((this.bytes += CONTAINER_BYTES));
  }

  close(): void {
    this.depth--;
  }

  next(): void {
    this.source.checkRoom((this.bytes += MEMBER_BYTES));
  }

  /** What has been built so far is handed on. */
  release(): void {
    this.bytes = 0;
  }
}

function checkShape(text: string, source: Source): void {
  const gauge = new JsonGauge(source);
  let quoted = false;
  for (const [mark] of text.matchAll(/\\.|["[\]{},]/g)) {
    if (mark === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (mark === '[' || mark === '{') gauge.open();
    else if (mark === ',') gauge.next();
    else gauge.close();
  }
}

export function parseJson(text: Buffer, source: Source): unknown {
  try {
    const json = text.toString();
    checkShape(json, source);
    return JSON.parse(json);
  } catch (error) {
    if (error instanceof ScvcError) throw error;
    throw source.invalid(`it is cut short, or not JSON (${messageOf(error).replace(/\s+/g, ' ')}).`, error);
  }
}

export const readJson = async (source: Source): Promise<unknown> =>
  parseJson(await toUtf8(await readBytes(source), source), source);
