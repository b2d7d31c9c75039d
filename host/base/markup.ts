/** XML or HTML that is safe to embed. Plain strings are escaped wherever they meet it. */
export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type Content = Markup | string | false | undefined | readonly Content[];
export type Attributes = Record<string, string | number | undefined>;

function escape(text: string): string {
  // XML allows no control characters, not even escaped.
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'string') return escape(content);
  return content ? content.map(render).join('') : '';
}

export function tag(name: string, attributes: Attributes = {}, ...children: Content[]): Markup {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${typeof value === 'number' ? +value.toFixed(2) : escape(value)}"`,
  );
  return new Markup(`<${name}${pairs.join('')}>${render(children)}</${name}>`);
}
