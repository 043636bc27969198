// Where a map's cells lie, in its own reference system, the model's and each raster's.
import { ScvcError } from '../../base/errors';
import type { Raster } from '../../io/formats/rasters';
import type { Lattice } from '../../io/writing/geotiff';
import { fittedOf, systemOfFit } from '../../model/placing';
import type { ModelState } from '../../model/state';
import { type Transform, transformOf } from '../../table/systems/reproject';
import { isDeclared, type ReferenceSystem } from '../../table/reference-system';
import { latticeOf, latticeOver } from './lattice';

export interface Plan {
  lattice: Lattice;
  /** From the map's system. Undefined where there is nothing to do. */
  toModel?: Transform;
  toLayer: Map<Raster, Transform | undefined>;
}

export function planOf(state: ModelState, layers: Raster[], size?: number[]): Plan {
  const fitted = fittedOf(state);
  const own = systemOfFit(fitted);
  const declared = layers.find(({ system }) => isDeclared(system));
  if (declared && fitted.space === 'section') {
    throw new ScvcError('INVALID_OPTION', `The model is of a section, but ${declared.label} is a map.`);
  }
  const systemOf = ({ system }: Raster) => (isDeclared(system) ? system : own);
  const [first] = layers;
  const map = (size ? own : systemOf(first)) ?? declared?.system;
  const between = (to: ReferenceSystem | undefined, subject: string) => map && to && transformOf(map, to, subject);
  const lattice = size ? latticeOver(state, size) : latticeOf(first, first.label);
  return {
    lattice: { ...lattice, system: map },
    toModel: between(own, "The map's cells are"),
    toLayer: new Map(
      layers.map((layer) => [layer, between(systemOf(layer), `To read ${layer.label}, the map's cells are`)]),
    ),
  };
}
