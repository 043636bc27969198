import { toUtf8 } from './encoding';
import { messageOf, readBytes, type Source } from './source';

/** Whether text is meant as JSON, valid or not. A header such as `[m],[s]` is not. */
export const isJson = (text: Buffer): boolean =>
  /^\s*(\{\s*["}]|\[\s*[[{\]])|"type"\s*:\s*"FeatureCollection"/.test(text.toString('utf8', 0, 1024));

export function parseJson(text: Buffer, source: Source): unknown {
  try {
    return JSON.parse(text.toString());
  } catch (error) {
    throw source.invalid(`it is cut short, or not JSON (${messageOf(error).replace(/\s+/g, ' ')}).`, error);
  }
}

export const readJson = async (source: Source): Promise<unknown> =>
  parseJson(await toUtf8(await readBytes(source), source), source);
