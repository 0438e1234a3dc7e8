// The menu of a whole tree's keys, and who writes and reads the chosen one.

import type { Key, Picture } from "../src/protocol";
import { element } from "./dom";

export function keyMenu({ keys, key }: Picture, choose: (key?: string) => void): Node[] {
  if (keys.length === 0) return [];
  const menu = element(
    "select",
    { ariaLabel: "Key", title: "Show who writes and reads a key" },
    element("option", {}, key ? "No key" : "Key…"),
    ...keys.map((name) => element("option", { selected: name === key?.name }, name)),
  );
  menu.onchange = (): void => {
    choose(keys[menu.selectedIndex - 1]);
  };
  return [menu];
}

export function describeKey({ writers, readers, others }: Key): string {
  const sentence = (start: string, nodes: string[], verb: string): string[] => {
    if (nodes.length > 0) return [`${start} ${nodes.join(", ")}.`];
    // A port of unknown direction may do either.
    return verb && others.length === 0 ? [`No node ${verb} it.`] : [];
  };
  return [
    ...sentence("Written by", writers, "writes"),
    ...sentence("Read by", readers, "reads"),
    ...sentence("Used by", others, ""),
  ].join(" ");
}
