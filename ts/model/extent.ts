// Where some rows lie.
import type { FitRecord } from './record';

/** On the sphere `x` runs west to east, so an extent across 180° starts at the larger number. */
export interface Extent {
  x: [number, number];
  y: [number, number];
}

class Range {
  min = Infinity;
  max = -Infinity;

  add(value: number): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }
}

/** Longitudes, measured both from Greenwich and from 180°: the narrower range is the true one. */
class LongitudeRange extends Range {
  private readonly turned = new Range();

  override add(value: number): void {
    super.add(value);
    this.turned.add(value < 0 ? value + 360 : value > 180 ? value - 360 : value);
  }

  westToEast(): [number, number] {
    const { min, max } = this.turned;
    if (max - min >= this.max - this.min - 1e-9) return [this.min, this.max];
    return [min < 0 ? min + 360 : min, max > 180 ? max - 360 : max];
  }
}

export function extentOf(record: Pick<FitRecord, 'space' | 'x' | 'y'>, rows: number[]): Extent {
  const [x, y] = [record.space === 'lonlat' ? new LongitudeRange() : new Range(), new Range()];
  for (const row of rows) {
    x.add(record.x[row]);
    y.add(record.y[row]);
  }
  return { x: x instanceof LongitudeRange ? x.westToEast() : [x.min, x.max], y: [y.min, y.max] };
}
