export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

/** Strings among `children` become text nodes, so no name is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

export function toggleButton(text: string, pressed: boolean, onclick: () => void): HTMLElement {
  return element("button", { ariaPressed: String(pressed), onclick }, text);
}

/** Replaces the children of `parent`, and keeps the keyboard focus on the same control. */
export function rebuild(parent: HTMLElement, children: Node[]): void {
  const controls = (): HTMLElement[] => [
    ...parent.querySelectorAll<HTMLElement>("button, select, input"),
  ];
  const focused = controls().findIndex((control) => control === document.activeElement);
  parent.replaceChildren(...children);
  parent.hidden = children.length === 0;
  if (document.hasFocus()) controls()[focused]?.focus();
}
