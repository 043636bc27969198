// What the report calls the response and each term.
import type { FitRecord } from '../../model/record';
import { categoryOf } from '../../summary/describe';
import type { Words } from './payload';

const LINKS = { poisson: 'log of expected ', tweedie: 'log of expected ', binomial: 'log odds of ' };

/** With its unit, unless an expression has changed that. */
export const responseLabel = ({ response, unit, transforms }: FitRecord): string =>
  unit && !transforms ? `${response} (${unit})` : response;

/** What the terms add up to. */
export const explainedLabel = (record: FitRecord): string =>
  (record.counting ? LINKS[record.counting.family] : '') + responseLabel(record);

export function wordsOf(name: string, record: FitRecord): Words {
  const { terms, curves, response, axis, season } = record;
  const explained = explainedLabel(record);
  if (name === terms[0].name) {
    const including = axis
      ? ` It includes what the whole map shares at each ${axis.kind}${season ? ', and the cycle' : ''}.`
      : '';
    return terms.length === 1
      ? {
          heading: responseLabel(record),
          title: `Level of ${response}`,
          key: explained,
          value: record.counting ? 'level' : response,
          meaning: `The level of ${explained}, without the noise.${including}`,
        }
      : {
          heading: name,
          title: `Intercept of ${response}`,
          key: explained,
          value: 'coefficient',
          meaning: `The intercept: the level of ${explained}, apart from what any covariates add.${including}`,
        };
  }
  const category = categoryOf(name, record);
  if (category) {
    const contrast = `${category.level} against ${category.reference}`;
    return {
      heading: `${category.column}: ${contrast}`,
      title: `Effect of ${contrast}`,
      key: `difference in ${explained}`,
      value: 'coefficient',
      meaning: `The difference in ${explained} that ${category.column} makes: ${contrast}.`,
    };
  }
  const bend = curves?.some((curve) => curve.name === name) ? ' A bend adds to it, which is charted below.' : '';
  return {
    heading: name,
    title: `Slope of ${name}`,
    key: `${explained} per unit of ${name}`,
    value: 'coefficient',
    meaning: `The change in ${explained} for one unit of ${name}.${bend}`,
  };
}
