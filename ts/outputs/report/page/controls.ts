import type { Payload } from '../payload';
import type { Atlas } from './atlas';
import { button, element } from './dom';
import type { Stage } from './scene';
import { MODES } from './subject';

function group(label: string, role: string, items: HTMLElement[]): HTMLElement {
  return Object.assign(element('div', 'group', ...items), { role, ariaLabel: label });
}

/** It shows the atlas's choice. A browser would otherwise put back a value of its own, and tell nobody. */
const input = (properties: object) =>
  Object.assign(document.createElement('input'), { autocomplete: 'off' }, properties);

function modeSwitch(atlas: Atlas): HTMLElement {
  const labels = MODES.map((mode) => {
    const radio = input({ type: 'radio', name: 'mode', onchange: () => atlas.choose({ mode }) });
    atlas.listeners.push(() => (radio.checked = atlas.choice.mode === mode));
    return element('label', '', radio, mode);
  });
  return group('What the maps show', 'radiogroup', labels);
}

/** A slider whose first place is the mean over all steps, and a button for each way. */
function stepper(atlas: Atlas, { name, labels }: NonNullable<Payload['steps']>): HTMLElement {
  const moveBy = (steps: number) => () => {
    const step = Math.min(labels.length - 1, slider.valueAsNumber + steps);
    atlas.choose({ step: step < 0 ? undefined : step });
  };
  const slider = input({ type: 'range', min: -1, max: labels.length - 1, ariaLabel: name, oninput: moveBy(0) });
  const shown = element('output', '');
  atlas.listeners.push(() => {
    slider.valueAsNumber = atlas.choice.step ?? -1;
    shown.textContent = slider.ariaValueText = `${name}: ${labels[slider.valueAsNumber] ?? 'all'}`;
  });
  const parts = [button('‹', `Previous ${name}`, moveBy(-1)), slider, button('›', `Next ${name}`, moveBy(1)), shown];
  return group(`Steps of ${name}`, 'group', parts);
}

/** The bar that stays in sight above the maps. */
export function controls(atlas: Atlas, { terms, steps }: Payload): HTMLElement {
  const zooms = [
    button('+', 'Zoom in', () => atlas.camera.zoomBy(2)),
    button('−', 'Zoom out', () => atlas.camera.zoomBy(1 / 2)),
    button('all', 'Show all', () => atlas.camera.reset()),
  ];
  const bar = element(
    'nav',
    '',
    ...(terms.some((term) => term.standardErrors) ? [modeSwitch(atlas)] : []),
    group('Zoom', 'group', zooms),
    ...(steps ? [stepper(atlas, steps)] : []),
  );
  for (const listener of atlas.listeners) listener();
  return bar;
}

/** How to read the maps, and whose the coast is. */
export function notes({ ground: { polygons }, coast }: Stage): HTMLElement {
  const sentences = [
    polygons ? 'Each row colours its own polygon.' : 'Each location colours the area nearest to it.',
    'Colour scales leave out the outer 1% at each end.',
    ...(coast?.faded ? [`Colours fade over the ${coast.faded}.`] : []),
    ...(coast ? ['Coastlines: Natural Earth.'] : []),
  ];
  const hint = matchMedia('(hover: none)').matches
    ? ' Tap for values and jumps. Pinch to zoom.'
    : ' Hover for values and jumps. Double-click or Ctrl + scroll to zoom, and drag to pan.';
  return element('p', 'notes', sentences.join(' '), element('span', 'hint', hint));
}
