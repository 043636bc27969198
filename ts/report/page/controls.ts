import type { Payload } from '../payload';
import type { Atlas } from './atlas';
import { element } from './dom';
import { MODES } from './pictures';
import type { Stage } from './scene';

function group(label: string, role: string, items: HTMLElement[]): HTMLElement {
  return Object.assign(element('div', 'group', ...items), { role, ariaLabel: label });
}

/** The bar that stays in sight above the maps. */
export function controls(atlas: Atlas, { terms }: Payload): HTMLElement {
  const modes = MODES.map((mode, index) => {
    const radio = Object.assign(document.createElement('input'), { type: 'radio', name: 'mode', checked: !index });
    radio.addEventListener('change', () => atlas.show(mode));
    return element('label', '', radio, mode);
  });
  const button = (text: string, ariaLabel: string, onclick: () => void) =>
    Object.assign(element('button', '', text), { ariaLabel, title: ariaLabel, onclick });
  const zooms = [
    button('+', 'Zoom in', () => atlas.camera.zoomBy(2)),
    button('−', 'Zoom out', () => atlas.camera.zoomBy(1 / 2)),
    button('all', 'Show all', () => atlas.camera.reset()),
  ];
  return element(
    'nav',
    '',
    ...(terms.some((term) => term.standardErrors) ? [group('What the maps show', 'radiogroup', modes)] : []),
    group('Zoom', 'group', zooms),
    element('span', 'hint', 'Double-click, pinch or Ctrl + scroll to zoom. Drag to pan. Hover for values.'),
  );
}

/** How to read the maps, and whose the coast is. */
export function notes({ ground: { polygons }, coast }: Stage): HTMLElement {
  const sentences = [
    polygons ? 'Each row colours its own polygon.' : 'Each location colours the area nearest to it.',
    'Colour scales leave out the outer 1% at each end.',
    ...(coast?.faded ? [`Colours fade over the ${coast.faded}.`] : []),
    ...(coast ? ['Coastlines: Natural Earth.'] : []),
  ];
  return element('p', 'notes', sentences.join(' '));
}
