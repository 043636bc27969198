// The frame of every map and chart: a title with buttons that save it, and a caption.
import { button, element } from './dom';
import { FORMATS, save } from './save';

export class Figure {
  readonly node: HTMLElement;
  private readonly title = element('h3', '');
  private readonly caption = element('figcaption', '');

  constructor(...content: Node[]) {
    const body = element('div', '', ...content);
    const buttons = (Object.keys(FORMATS) as (keyof typeof FORMATS)[]).map((format) =>
      button(
        format,
        `Save as ${format}`,
        () => void save(format, this.title.textContent, body, this.caption.textContent),
      ),
    );
    this.node = element('figure', '', element('div', 'title', this.title, ...buttons), body, this.caption);
  }

  label(title: string, caption: string): this {
    this.title.textContent = title;
    this.caption.textContent = caption;
    return this;
  }
}
