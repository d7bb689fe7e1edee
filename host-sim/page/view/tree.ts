/** The rails, and under each the rails and devices that it feeds. */
import type { DeviceConfig, RailConfig } from "../../../firmware/board.js";
import { levelsOf } from "../../core/board/device.js";
import type { BoardModel } from "../../core/index.js";
import type { Frame } from "../protocol.js";
import { byId, element, show, type View } from "./dom.js";

export function treeView({ board: { rails, devices } }: BoardModel): View {
  const views: View[] = [];

  const row = (kind: string, name: string, lowest: string, read: (frame: Frame) => string, device?: string): Node => {
    const level = element("span", { class: "level" });
    const fault = element("em");
    views.push((frame) => {
      const injected = (device !== undefined && frame.faults.get(device)) || "none";
      show(level, read(frame));
      level.classList.toggle("live", read(frame) !== lowest);
      // "next" clears itself, and shows as an error when it strikes.
      show(fault, injected === "none" || injected === "next" ? "" : `fault: ${injected}`);
    });
    return element("div", { "data-node": `${kind} ${name}` }, element("small", {}, kind), name, fault, level);
  };
  const branch = (rows: Node[], children: Node[]): Node =>
    element("li", {}, ...rows, children.length > 0 && element("ul", {}, ...children));

  const deviceBranch = (device: DeviceConfig): Node =>
    branch(
      levelsOf(device).map(({ label, levels }) =>
        row("device", label, levels[0], ({ snapshot }) => snapshot.devices[label], device.name),
      ),
      devices.filter(({ parent, rail }) => parent === device.name && rail === undefined).map(deviceBranch),
    );
  const railBranch = ({ name }: RailConfig): Node =>
    branch([row("rail", name, "off", ({ snapshot }) => snapshot.rails[name])], fedBy(name));
  const fedBy = (feed: string | undefined): Node[] => [
    ...rails.filter(({ rail }) => rail === feed).map(railBranch),
    ...devices.filter(({ rail, parent }) => rail === feed && (feed ?? !parent)).map(deviceBranch),
  ];

  byId("tree").append(...fedBy(undefined));
  return (frame) => views.forEach((draw) => draw(frame));
}
