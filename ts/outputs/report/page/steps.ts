// Maps that follow the control of the third axis.
import type { Layer, Payload } from '../payload';
import { unpack } from './values';

/** A layer's numbers, one a site. A site that was not visited has NaN. */
export interface Estimates {
  values: Float64Array;
  errors?: Float64Array;
  p?: Float64Array;
}

/** What a map is made of: the numbers to show, those that its colours should span, and words for its title and its caption. */
export interface Showing extends Estimates {
  among: Estimates;
  /** -1 for the means. */
  step: number;
  when: string;
  note: string;
}

const estimatesOf = ({ values, standardErrors, p }: NonNullable<Layer['visits']>): Estimates => ({
  values: unpack(values),
  errors: standardErrors && unpack(standardErrors),
  p: p && unpack(p),
});

/** The subjects of the layer's means, each of which can give itself at a step. */
export function stepped<Subject extends object>(
  { steps }: Payload,
  layer: Layer,
  subjectsOf: (showing: Showing) => Subject[],
): (Subject & { at?: (step: number) => Subject })[] {
  const overall = estimatesOf(layer);
  if (!steps || !layer.visits) return subjectsOf({ ...overall, among: overall, step: -1, when: '', note: '' });
  const [among, sites] = [estimatesOf(layer.visits), unpack(steps.sites)];
  const subjectsAt = (step: number) => {
    const bySite = (byVisit: Float64Array) => {
      const values = new Float64Array(overall.values.length).fill(NaN);
      for (let visit = steps.starts[step]; visit < steps.starts[step + 1]; visit++)
        values[sites[visit]] = byVisit[visit];
      return values;
    };
    const { values, errors, p } = among;
    const words = {
      when: `, at ${steps.name} ${steps.labels[step]}`,
      note: ' Locations without a row there are blank.',
    };
    return subjectsOf({
      values: bySite(values),
      errors: errors && bySite(errors),
      p: p && bySite(p),
      among,
      step,
      ...words,
    });
  };
  return subjectsOf({
    ...overall,
    among: overall,
    step: -1,
    when: '',
    note: ` Each location's mean over ${steps.name}.`,
  }).map((subject, index) => ({ ...subject, at: (step: number) => subjectsAt(step)[index] }));
}
