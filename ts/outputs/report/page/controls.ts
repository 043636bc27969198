import type { Payload } from '../payload';
import type { Atlas } from './atlas';
import { element } from './dom';
import { MODES } from './pictures';
import type { Stage } from './scene';

const button = (text: string, ariaLabel: string, onclick: () => void) =>
  Object.assign(element('button', '', text), { ariaLabel, title: ariaLabel, onclick });

function group(label: string, role: string, items: HTMLElement[]): HTMLElement {
  return Object.assign(element('div', 'group', ...items), { role, ariaLabel: label });
}

/** A slider whose first place is the mean over all steps, and a button for each way. */
function stepper(atlas: Atlas, { name, labels }: NonNullable<Payload['steps']>): HTMLElement {
  const slider = Object.assign(document.createElement('input'), {
    type: 'range',
    min: -1,
    max: labels.length - 1,
    ariaLabel: name,
  });
  const shown = element('output', '');
  const moveTo = (step: number) => {
    slider.valueAsNumber = step;
    const place = slider.valueAsNumber;
    shown.textContent = slider.ariaValueText = `${name}: ${labels[place] ?? 'all'}`;
    return place < 0 ? undefined : place;
  };
  moveTo(-1);
  const moveBy = (steps: number) => () => atlas.stepTo(moveTo(slider.valueAsNumber + steps));
  slider.addEventListener('input', moveBy(0));
  const parts = [button('‹', `Previous ${name}`, moveBy(-1)), slider, button('›', `Next ${name}`, moveBy(1)), shown];
  return group(`Steps of ${name}`, 'group', parts);
}

/** The bar that stays in sight above the maps. */
export function controls(atlas: Atlas, { terms, steps }: Payload): HTMLElement {
  const modes = MODES.map((mode, index) => {
    const radio = Object.assign(document.createElement('input'), { type: 'radio', name: 'mode', checked: !index });
    radio.addEventListener('change', () => atlas.show(mode));
    return element('label', '', radio, mode);
  });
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
    ...(steps ? [stepper(atlas, steps)] : []),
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
