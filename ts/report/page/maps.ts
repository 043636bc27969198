import * as Plot from '@observablehq/plot';
import { count, figure } from '../../layout';
import type { Layer, Payload } from '../payload';
import { shapesOf, type ClusterShapes } from './clusters';
import { addTooltip, captioned, element } from './dom';
import { mosaicOf, type Mosaic } from './mosaic';
import { paint, shade } from './paint';
import { unpack } from './values';
import { MARGINS, viewOf, WIDTH, type View } from './view';

const LABEL = { frameAnchor: 'middle', fontSize: 12, fill: 'black', stroke: 'white' } as const;

/** Round depths that lie about evenly on a square-root scale. */
function depthTicks([top, bottom]: number[]): number[] {
  const depths = [0, 1, 2, 3, 4, 5, 6].map((step) => Number((top + (bottom - top) * (step / 6) ** 2).toPrecision(1)));
  return [...new Set(depths)].filter((depth) => depth >= top && depth <= bottom);
}

function legend(color: Plot.ScaleOptions, label: string): HTMLElement {
  const size = { width: 380, height: 46, marginLeft: MARGINS.marginLeft, marginRight: 20 };
  return element(
    'div',
    'legend',
    Plot.legend({ ...size, color, label, ticks: 5, tickFormat: (value: number) => figure(value, 6) }),
  );
}

/** Draws quantities over the sites. Plot draws the axes, labels and legends, over a canvas that holds the colours. */
export class Maps {
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly view: View;
  private readonly mosaic: Mosaic;

  constructor(private readonly payload: Payload) {
    this.x = unpack(payload.x.values);
    this.y = unpack(payload.y.values);
    this.view = viewOf(payload, this.x, this.y);
    this.mosaic = mosaicOf(this.view, this.x, this.y);
  }

  /** A map of the values and one of their clusters or, failing those, their errors. `centered` puts zero in the scale's middle. */
  draw(layer: Layer, label: string, caption: string, centered = false): HTMLElement[] {
    const values = unpack(layer.values);
    const errors = layer.standardErrors && unpack(layer.standardErrors);
    const clusters = layer.clusters && unpack(layer.clusters);
    const shapes = clusters && shapesOf(this.mosaic, clusters);
    const facts = (site: number) => [
      `${label}: ${figure(values[site])}`,
      ...(errors ? [`standard error: ${figure(errors[site], 3)}`] : []),
      ...(clusters ? [`cluster: ${clusters[site]}`] : []),
    ];

    const shaded = (quantity: Float64Array, label: string, text: string) => {
      const shading = shade(quantity, centered);
      const canvas = paint(this.mosaic, shading, shapes?.borders ?? [], 0.4);
      return captioned(text, legend(shading.scale, label), this.frame(canvas, text, facts));
    };
    const figures = [shaded(values, label, caption)];
    if (clusters && shapes) {
      const text = `${count(layer.clusterCount ?? 0, 'cluster')} of ${layer.name}, numbered from the largest. Colours repeat.`;
      const patches = paint(this.mosaic, { colors: shapes.colors, ofSite: clusters }, shapes.borders, 0.8);
      figures.push(captioned(text, element('div', 'legend'), this.frame(patches, text, facts, shapes.labels)));
    } else if (errors) {
      figures.push(shaded(errors, 'standard error', 'The standard error of that coefficient.'));
    }
    return figures;
  }

  private east(x: number): number {
    return this.payload.longitude && x > 180 ? x - 360 : x;
  }

  private frame(
    canvas: HTMLElement,
    title: string,
    facts: (site: number) => string[],
    labels: ClusterShapes['labels'] = [],
  ) {
    const { view, mosaic, payload } = this;
    const height = view.height + MARGINS.marginTop + MARGINS.marginBottom;
    const axes = Plot.plot({
      ...MARGINS,
      width: WIDTH,
      height,
      className: 'plot',
      ariaLabel: title,
      x: { label: payload.x.name, domain: view.x, ticks: 6, tickFormat: (x: number) => figure(this.east(x), 9) },
      y: {
        label: payload.y.name,
        domain: [view.y[1], view.y[0]],
        ticks: 6,
        tickFormat: (y: number) => figure(y, 9),
        ...(view.stretched && {
          type: 'sqrt',
          label: `${payload.y.name} (square-root scale)`,
          ticks: depthTicks(view.y),
        }),
      },
      marks: [
        Plot.frame({ stroke: '#8a939c' }),
        ...labels.map(({ cluster, across, down }) =>
          Plot.text([String(cluster)], { ...LABEL, dx: (across - 0.5) * view.width, dy: (down - 0.5) * view.height }),
        ),
      ],
    });
    // In shares, so that the canvas keeps to the frame when the page narrows.
    Object.assign(canvas.style, {
      left: `${(100 * MARGINS.marginLeft) / WIDTH}%`,
      top: `${(100 * MARGINS.marginTop) / height}%`,
      width: `${(100 * view.width) / WIDTH}%`,
      height: `${(100 * view.height) / height}%`,
    });
    addTooltip(canvas, (across, down) => {
      const site = mosaic.sites[Math.floor(down * mosaic.height) * mosaic.width + Math.floor(across * mosaic.width)];
      if (!(site >= 0)) return undefined;
      const place = [
        `${payload.x.name}: ${figure(this.east(this.x[site]), 8)}`,
        `${payload.y.name}: ${figure(this.y[site], 8)}`,
      ];
      return [...place, ...facts(site)].join('\n');
    });
    return element('div', 'map', canvas, axes);
  }
}
