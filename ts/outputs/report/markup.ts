// Findings and tables as HTML, with a link for each place.
import { type Listing, partsOf, type Phrase } from '../../base/mentions';

export const escape = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export const linked = (phrase: Phrase): string =>
  partsOf(phrase)
    .map((part) =>
      typeof part === 'string'
        ? escape(part)
        : `<a href="#figures" data-target="${escape(JSON.stringify(part.target))}">${escape(part.text)}</a>`,
    )
    .join('');

export function tableOf({ title, heading, rows }: Listing): string {
  const head = heading.map((cell) => `<th scope="col">${escape(cell)}</th>`).join('');
  const body = rows.map(({ cells: [text, ...rest], target }) => {
    const cells = [target ? { text, target } : text, ...rest].map((cell) => `<td>${linked(cell)}</td>`);
    return `<tr>${cells.join('')}</tr>`;
  });
  return `<div class="listing"><h3>${escape(title)} (${rows.length})</h3>
<div tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body.join('\n')}</tbody></table></div></div>`;
}
