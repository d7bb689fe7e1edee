/** Makes and updates elements. Text only ever becomes text nodes, so no name from a project is read as markup. */
import { printable } from "../../output/format.js";
import type { Frame } from "../protocol.js";

export type View = (frame: Frame) => void;
type Child = Node | string | false | undefined;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) if (child) made.append(typeof child === "string" ? printable(child) : child);
  return made;
}

/** Text that has not changed is left alone, so that it can be selected and is not announced again. */
export function show(target: HTMLElement, text: string): void {
  const shown = printable(text);
  if (target.textContent !== shown) target.textContent = shown;
}

const drawn = new WeakMap<HTMLElement, string>();

/** Likewise for a list. */
export function showList<T>(target: HTMLElement, items: readonly T[], draw: (item: T) => Node): void {
  const key = JSON.stringify(items);
  if (drawn.get(target) === key) return;
  drawn.set(target, key);
  target.replaceChildren(...items.map(draw));
}

/** With a true micro sign, which a terminal may lack. */
export function withMicroSign(quantity: string): string {
  return quantity.replace(/ u(?=Ah?$|s$)/, " µ");
}
