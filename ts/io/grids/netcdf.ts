// Brings NetCDF's ways of storing text and profiles of unequal length to plain variables.
import { isUtf8 } from 'node:buffer';
import { show } from '../../base/wording';
import type { Source } from '../source/source';
import { type Numbers, product, textOf, type Variable } from './variable';

/** What a cell holds that was never written. Bytes have none. */
const DEFAULT_FILLS = new Map<unknown, number>([
  [Int16Array, -32767],
  [Uint16Array, 65535],
  [Int32Array, -2147483647],
  [Uint32Array, 4294967295],
  [BigInt64Array, -(2 ** 63)],
  [BigUint64Array, 2 ** 64],
  [Float32Array, 1.875 * 2 ** 122],
  [Float64Array, 1.875 * 2 ** 122],
]);

export const defaultFill = (values: Numbers): number | undefined => DEFAULT_FILLS.get(values.constructor);

/** The last dimension runs along a string, unless numbers lie on it too: then each is one letter, as Argo's flags are. */
function asText(variable: Variable, numbered: Set<string>, source: Source): Variable {
  const { dimensions, shape } = variable;
  const rank = numbered.has(dimensions.at(-1) ?? '') ? shape.length : Math.max(0, shape.length - 1);
  const rest = shape.slice(rank);
  const length = product(rest);
  async function read(start: number[], count: number[]) {
    source.checkUnpacked(product(count) * length);
    const stored = (await variable.read([...start, ...rest.map(() => 0)], [...count, ...rest])) as Numbers;
    const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.byteLength);
    const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
    return Array.from({ length: product(count) }, (_, i) => bytes.toString(encoding, i * length, (i + 1) * length));
  }
  return { ...variable, dimensions: dimensions.slice(0, rank), shape: shape.slice(0, rank), kind: 'text', read };
}

/** By sample: the profile, station or track that it belongs to, or -1. `link` holds those, or else each one's count. */
async function ownersOf(link: Variable, samples: number, source: Source): Promise<Int32Array> {
  source.checkLimit('rows', Math.max(samples, link.shape[0]));
  const stored = Float64Array.from((await link.read([0], link.shape)) as Float64Array, Number);
  if (!textOf(link, 'sample_dimension')) return Int32Array.from(stored);
  const owners = new Int32Array(samples).fill(-1);
  let at = 0;
  stored.forEach((count, owner) => count > 0 && owners.fill(owner, at, (at += count)));
  if (at > samples) throw source.invalid(`${show(link.name)} counts ${at} samples, but there are ${samples}.`);
  return owners;
}

/** A variable of profiles, repeated for each of their samples. */
function bySample(variable: Variable, dimension: string, size: number, owners: () => Promise<Int32Array>): Variable {
  async function read([start]: number[], [count]: number[]) {
    const own = Array.from((await owners()).subarray(start, start + count));
    const values = await variable.read([0], variable.shape);
    if (Array.isArray(values)) return own.map((owner) => values[owner] ?? '');
    const fill = variable.attributes.has('_FillValue') ? undefined : defaultFill(values);
    const numbers = own.map((owner) => (Number(values[owner]) === fill ? NaN : Number(values[owner])));
    return (values instanceof Float32Array ? Float32Array : Float64Array).from(numbers);
  }
  return { ...variable, dimensions: [dimension], shape: [size], read };
}

/** CF's ragged arrays. Stations go down to their profiles first, and then profiles to their samples. */
function unragged(variables: Variable[], attribute: 'instance_dimension' | 'sample_dimension', source: Source) {
  const links = variables.filter(
    (each) => each.kind === 'number' && each.shape.length === 1 && textOf(each, attribute),
  );
  const pairs = links.flatMap((link) => {
    const ends = [link.dimensions[0], textOf(link, attribute)];
    const [instances, samples] = attribute === 'sample_dimension' ? ends : ends.reverse();
    const size = variables.find(({ dimensions }) => dimensions[0] === samples)?.shape[0];
    let owners: Promise<Int32Array> | undefined;
    return size ? [{ instances, samples, size, owners: () => (owners ??= ownersOf(link, size, source)) }] : [];
  });
  return variables.flatMap((variable) => {
    if (links.includes(variable)) return [];
    const own = pairs.filter(({ instances }) => variable.shape.length === 1 && variable.dimensions[0] === instances);
    source.checkLimit('columns', own.length * variables.length);
    return own.length ? own.map(({ samples, size, owners }) => bySample(variable, samples, size, owners)) : [variable];
  });
}

export function plainVariables(stored: Variable[], source: Source): Variable[] {
  const numbered = new Set(stored.flatMap(({ kind, dimensions }) => (kind === 'number' ? dimensions : [])));
  const variables = stored.map((each) => (each.kind === 'character' ? asText(each, numbered, source) : each));
  return unragged(unragged(variables, 'instance_dimension', source), 'sample_dimension', source);
}
