// A reference system as proj4 computes with it.
import type Proj4 from 'proj4';
import { IN_GRADS, type ReferenceSystem } from '../reference-system';
import { baseOf, identify } from './catalogue';

/** Angles are in radians, and a false origin is in metres. */
export type Projection = InstanceType<typeof Proj4.Proj> & Proj4.ProjectionDefinition & { datum_params?: unknown[] };

export interface Parsed {
  projection: Projection;
  definition: string;
  /** The code of its geographic system. */
  base?: string;
  /** Degrees in a unit of a geographic system; 1 in a projected one. */
  degrees: number;
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- Few programs need it, so it is loaded on use.
export const proj4 = () => require('proj4') as typeof Proj4;

export const projectionOf = (text: string) =>
  new (proj4().Proj)(text.startsWith('{') ? (JSON.parse(text) as string) : text) as Projection;

/** proj4 takes the parallel of true scale of some methods for another parameter, or knows them by other names. */
function mended(definition: string): Projection {
  if (/"(Stereographic_(North|South)_Pole|Polar_Stereographic_Variant_B)"\]/.test(definition)) {
    const polar = definition.replace(/PROJECTION\["\w+"/, 'PROJECTION["Polar_Stereographic"');
    return projectionOf(
      polar.replace('Longitude_Of_Origin', 'central_meridian').replace('Standard_Parallel_1', 'latitude_of_origin'),
    );
  }
  const projection = projectionOf(definition.replace(/"(Lambert_)?Cylindrical_Equal_Area"\]/, '"cea"]'));
  const parallel = /"standard_parallel_1",\s*([^\]]+)/i.exec(definition)?.[1];
  if (parallel && /^(Mercator(_2SP)?|cea)$/.test(projection.projName ?? '')) {
    projection.lat_ts = (Number(parallel) * Math.PI) / 180;
    projection.init?.();
  }
  return projection;
}

/** Undefined for an unknown code, and for a definition that proj4 cannot read. */
export function parseSystem(system: ReferenceSystem): Parsed | undefined {
  const entry = identify(system);
  const definition = entry?.definition ?? system.definition;
  if (definition === undefined) return undefined;
  try {
    const projection = mended(definition);
    const degrees = projection.projName === 'longlat' && IN_GRADS.test(definition) ? 0.9 : 1;
    return { projection, definition, base: entry?.base ?? baseOf(definition), degrees };
  } catch {
    return undefined;
  }
}

/** For a message: its name, and its code. */
export function nameOf(system: ReferenceSystem): string {
  const definition = system.definition ?? identify(system)?.definition ?? '';
  const name = /(?:\[|"name":)\s*"([^"]{1,80})"/.exec(definition)?.[1];
  return name && system.code ? `${system.code} (${name})` : (system.code ?? `'${name ?? 'an unnamed system'}'`);
}
