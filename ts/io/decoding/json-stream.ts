// The values of a large JSON text, a batch at a time, so that no string or parse is as large as the file.
import { Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { ScvcError } from '../../base/errors';
import { messageOf, pieces, type Source } from '../source/source';
import { JsonGauge } from './json';
import { jsonNumber } from './long-integer';

const { LEFT_BRACE, LEFT_BRACKET, RIGHT_BRACE, RIGHT_BRACKET, COMMA } = TokenType;

class ExactTokenizer extends Tokenizer {
  // The parser only passes the value on.
  protected override parseNumber = jsonNumber as (text: string) => number;
}

export interface Found {
  key: unknown;
  value: unknown;
  /** 1 for a member of the outermost object or array. */
  depth: number;
}

/** `paths` are in JSONPath, as in `$.features.*`. */
export async function* streamJson(text: Buffer, paths: string[], source: Source): AsyncGenerator<Found[]> {
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths, keepStack: false });
  const gauge = new JsonGauge(source);
  const batch: Found[] = [];
  let unfinished = 0;
  tokenizer.onToken = (token) => {
    if (token.token === LEFT_BRACE || token.token === LEFT_BRACKET) gauge.open();
    else if (token.token === RIGHT_BRACE || token.token === RIGHT_BRACKET) gauge.close();
    else if (token.token === COMMA) gauge.next();
    parser.write(token);
  };
  parser.onValue = ({ key, value, stack }) => {
    batch.push({ key, value, depth: stack.length });
    gauge.release();
    unfinished = 0;
  };
  for await (const piece of pieces(text)) {
    source.checkRecord((unfinished += piece.length));
    try {
      tokenizer.write(piece);
    } catch (error) {
      if (error instanceof ScvcError) throw error;
      throw source.invalid(`it is not one valid JSON value (${messageOf(error)}).`, error);
    }
    yield batch.splice(0);
  }
  if (!parser.isEnded) throw source.invalid('its JSON is cut short.');
}
