// Text reaches the page only as text nodes, never as markup.

export type Child = Node | string | false | undefined | Child[];
type Attributes = Record<string, string | number>;

export function byId<Type extends Element = HTMLElement>(id: string): Type {
  return document.querySelector<Type>(`#${id}`)!;
}

export function fill(parent: Element, ...children: Child[]): void {
  const nodes = (child: Child): (Node | string)[] =>
    Array.isArray(child) ? child.flatMap(nodes) : child ? [child] : [];
  parent.replaceChildren(...nodes(children));
}

function build<Type extends Element>(element: Type, attributes: Attributes, children: Child[]): Type {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, children);
  return element;
}

export function html(name: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  return build(document.createElement(name), attributes, children);
}

export function svg(name: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return build(document.createElementNS('http://www.w3.org/2000/svg', name), attributes, children);
}
