// The space that the coordinates plainly are in, where neither the user nor the file says.
import type { Space } from '../base/types';
import { DEPTH, namesAngle, namesDegrees, TIME } from '../table/names';
import { couldBeDegrees } from '../table/reference-system';
import { badCell, type Cells } from '../table/source';
import type { Knots } from './structured-options';

const HEIGHT = /height|altitude|elevation|(^|[^a-z])(alt|elev)($|[^a-z])/i;

/** Such an axis is never in the unit, or on the scale, of one along the ground. */
const isOffTheGround = (name: string) => !namesAngle(name) && [DEPTH, HEIGHT, TIME].some((kind) => kind.test(name));

/** A slip in one row must not turn the sphere into a plane. */
const mostlyAngles = (values: Float64Array) =>
  values.reduce((lead, value) => lead + (Math.sign(360 - Math.abs(value)) || 0), 0) > 0;

/** Undefined where nothing speaks against a plane. `values` have NaN where they are missing. */
function evidentSpace(axes: Cells[], values: Float64Array[]): Space | undefined {
  if (axes.some(({ transforms, times }) => transforms.length > 0 || times)) return undefined;
  const names = axes.map(({ column }) => column);
  if (namesDegrees(names)) {
    // A geometry's columns have these names whatever their unit, so only their values count.
    const [x, y] = values.map((axis) => (axes[0].placement ? axis.filter((value) => !Number.isNaN(value)) : axis));
    return (axes[0].placement ? couldBeDegrees(x, y) : mostlyAngles(x) && mostlyAngles(y)) ? 'lonlat' : undefined;
  }
  const angles = names.map((name, axis) => namesAngle(name) && mostlyAngles(values[axis]));
  const againstLength = angles.some((angle, axis) => angle && !mostlyAngles(values[1 - axis]));
  return againstLength || isOffTheGround(names[0]) !== isOffTheGround(names[1]) ? 'section' : undefined;
}

interface Placed {
  encoding: { space: Space; spaceInferred?: true };
  axes: Cells[];
  spaceGiven: boolean;
}

/** Chooses the space where nobody has, and refuses what has no place on the sphere. */
export function settleSpace({ encoding, axes, spaceGiven }: Placed, [x, y]: Float64Array[]): void {
  const evident = spaceGiven ? undefined : evidentSpace(axes, [x, y]);
  if (evident) Object.assign(encoding, { space: evident, spaceInferred: true });
  if (encoding.space !== 'lonlat') return;
  const advice = evident ? " If these are not degrees, set space to 'plane'." : ' Longitude comes first, in degrees.';
  const beyond = y.findIndex((latitude) => Math.abs(latitude) > 90);
  if (beyond >= 0) throw badCell(axes[1], beyond, 'a latitude from -90 to 90', advice);
  const around = x.findIndex((longitude) => Math.abs(longitude) > 720);
  if (around >= 0) throw badCell(axes[0], around, 'a longitude in degrees', evident && advice);
}

/** Puts the longitude first, where the names have it second and they may be on the sphere. */
export function longitudeFirst(given: { coordinates?: [string, string]; space?: Space; knots?: Knots }): void {
  const { coordinates, space = 'lonlat', knots } = given;
  if (!coordinates || space !== 'lonlat' || namesDegrees(coordinates) || !namesDegrees(coordinates.toReversed()))
    return;
  given.coordinates = [coordinates[1], coordinates[0]];
  if (typeof knots === 'object') given.knots = { x: knots.y, y: knots.x };
}
