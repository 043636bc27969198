// Finds the quality flags of NetCDF's variables, as the CF conventions and Argo give them.
import { BAD_CODES } from '../columns/quality-flags';
import { numbersOf, textOf, type Variable } from './variable';

const MEANS_BAD = /(^|_)(bad|fail(s|ed)?)(_|$)/i;
const ARGO_SCHEME = /^(Argo|OceanSITES) reference table 2$/i;
const POSITION = /^(LATITUDE|LONGITUDE)$/;

function badCodesOf(flags: Variable): number[] {
  if (ARGO_SCHEME.test(textOf(flags, 'conventions') || textOf(flags, 'Conventions'))) return BAD_CODES.ARGO;
  // Masks mark conditions, of which several may hold, and are no verdict.
  if (flags.attributes.has('flag_masks')) return [];
  const meanings = textOf(flags, 'flag_meanings').split(/\s+/);
  return numbersOf(flags, 'flag_values').filter((_, at) => MEANS_BAD.test(meanings[at] ?? ''));
}

/** Gives each variable the flags that can call one of its values bad. */
export function withFlags(variables: Variable[]): Variable[] {
  const byName = new Map(variables.map((variable) => [variable.name, variable]));
  return variables.map((variable) => {
    const { name, kind, dimensions } = variable;
    const named = [
      ...textOf(variable, 'ancillary_variables').split(/[\s,]+/),
      `${POSITION.test(name) ? 'POSITION' : name}_QC`,
    ];
    const flags = [...new Set(named)].flatMap((each) => {
      const other = byName.get(each);
      const bad = other && String(other.dimensions) === String(dimensions) ? badCodesOf(other) : [];
      return other && bad.length ? { variable: other, bad } : [];
    });
    return kind === 'number' && flags.length ? { ...variable, flags } : variable;
  });
}
