// The links to places, and what Back returns to.
import type { Target } from '../../../base/mentions';
import type { Payload } from '../payload';
import type { Atlas, Choice } from './atlas';
import type { Sight } from './camera';
import type { Stage } from './scene';
import { unpack } from './values';

interface Entry extends Choice {
  sight: Sight;
}

/** Keeps what the maps show in the browser's history, and shows what is there already. */
export function followHistory(atlas: Atlas): void {
  const restore = () => {
    const entry = history.state as Entry | null;
    if (!entry) return;
    atlas.camera.sight = entry.sight;
    atlas.choose({ mode: entry.mode, step: entry.step });
  };
  restore();
  addEventListener('popstate', restore);
  atlas.listeners.push(() => remember(atlas));
}

function remember({ choice, camera }: Atlas): void {
  try {
    history.replaceState({ ...choice, sight: camera.sight } satisfies Entry, '');
  } catch {
    // Safari refuses so many calls as a held key makes. Back then gives an earlier step.
  }
}

/** Of two zones, the sites that face the other; or all of them, where their areas do not meet. */
function sitesOf(target: Exclude<Target, { x: unknown }>, { terms, zones }: Payload, { ground }: Stage): number[] {
  const all = [...ground.places.keys()];
  if ('cluster' in target) {
    const clusters = unpack(terms.find(({ name }) => name === target.term)!.clusters!);
    return all.filter((site) => clusters[site] === target.cluster);
  }
  const zoneOf = unpack(zones!.ofSite);
  const sides = target.zones.map((level) => zones!.levels.indexOf(level));
  const members = all.filter((site) => sides.includes(zoneOf[site]));
  const facing = members.filter((site) =>
    ground.territory.neighbors(site).some((other) => zoneOf[other] !== zoneOf[site] && sides.includes(zoneOf[other])),
  );
  return facing.length > 0 ? facing : members;
}

/** `figureOf` gives the map that shows a target best. */
export function followLinks(
  atlas: Atlas,
  payload: Payload,
  stage: Stage,
  figureOf: (target: Target) => Element | undefined,
) {
  document.addEventListener('click', (event) => {
    const text = (event.target as HTMLElement).dataset?.target;
    if (!text) return;
    event.preventDefault();
    const target = JSON.parse(text) as Target;
    remember(atlas);
    history.pushState(history.state, '');
    const step = payload.steps?.times.indexOf(target.time ?? NaN) ?? -1;
    if (step >= 0) atlas.choose({ step });
    atlas.camera.frame(
      'x' in target
        ? stage.cornersOf(target)
        : sitesOf(target, payload, stage).map((site) => stage.ground.places[site]),
    );
    figureOf(target)?.scrollIntoView({ block: 'nearest' });
  });
}
