// What a file holds, in words, for an error that asks for a choice.
import { range } from '../../geometry/frame';
import { count } from '../../base/figures';
import { list } from '../../base/wording';
import type { Source } from '../source/source';
import { roleOf } from './roles';
import { clockOf } from './times';
import { type Coded, readWhole } from './values';
import { isAxis, textOf, type Variable } from './variable';

const MOST_GRIDS = 8;
const MOST_VARIABLES = 30;

export function spanOf(variable: Variable, { values, labels }: Coded): string {
  if (labels) return list(labels);
  const clock = clockOf(variable);
  const [low, high] = range(values).map((value) => clock?.text(value) ?? String(Number(value.toPrecision(9))));
  return low === high ? low : `${low} to ${high}`;
}

/** A line for each grid's variables, and one for each of their dimensions. */
export async function inventory(contents: Variable[], all: Variable[], listed: Set<string>, source: Source) {
  const grids = new Map<string, Variable[]>();
  for (const variable of contents.toSorted((a, b) => b.shape.length - a.shape.length)) {
    const key = variable.dimensions.join(' × ');
    if (variable.kind === 'number' && !grids.get(key)?.push(variable)) grids.set(key, [variable]);
  }
  const lines: string[] = [];
  const sizes = new Map<string, number>();
  for (const [key, variables] of [...grids].slice(0, MOST_GRIDS)) {
    const names = variables.map((each) => {
      const title = textOf(each, 'long_name').slice(0, 40);
      return title && variables.length < 10 ? `${each.name} (${title})` : each.name;
    });
    lines.push(`  ${list(names, MOST_VARIABLES)}, on ${key}`);
    variables[0].dimensions.forEach((name, k) => sizes.set(name, variables[0].shape[k]));
  }
  for (const [name, size] of sizes) {
    const axis = all.find((each) => each.name === name && isAxis(each));
    const role = axis && roleOf(axis, listed);
    const span = axis ? spanOf(axis, await readWhole(axis, source)) : 'counted from 0';
    lines.push(`  ${name}${role && role !== name ? ` (${role})` : ''}: ${count(size, 'value')}, ${span}`);
  }
  return lines.join('\n');
}
