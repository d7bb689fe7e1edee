import type { Closable } from "../../hal/hal.js";
import type { PowerLevel } from "../devices/api.js";
import type { Component } from "../devices/component.js";
import type { ManagedDevice } from "../devices/device.js";
import type { DeviceManager } from "../devices/device-manager.js";
import type { Ceiling, Floor } from "../devices/governed-node.js";
import { PowerError, requireName } from "../kernel/errors.js";
import { including, NONE, without } from "../kernel/lists.js";
import type { RequirementOptions } from "./api.js";
import { devicesIn, type StateTable } from "./state-table.js";

/** A floor under some devices, for as long as it is open. */
export class Requirement implements Floor, Closable {
  readonly rule = "requirement";
  readonly owner: string;
  readonly level: PowerLevel;
  private readonly state: string | undefined;
  private readonly force: boolean;
  private members: readonly ManagedDevice[];

  constructor(
    private readonly devices: DeviceManager,
    table: StateTable,
    options: RequirementOptions,
  ) {
    const { owner, level = "D0", rail, state, force = false } = options;
    requireName("A requirement's owner", owner);
    if ([options.device, options.class, rail].filter((name) => name !== undefined).length !== 1) {
      throw new PowerError("invalid-argument", `The requirement of ${owner} must name one device, class or rail`);
    }
    this.owner = owner;
    this.level = level;
    this.force = force;
    this.state = state === undefined ? undefined : table.get(state.toLowerCase()).name;
    this.members = rail === undefined ? devicesIn(devices, options) : [devices.rail(rail)];
    for (const device of this.members) device.select("require", undefined, level);
    this.update(including);
  }

  covers(_component: Component, ceiling?: Ceiling): boolean {
    if (!ceiling || (this.state !== undefined && this.state !== ceiling.owner)) return false;
    return ceiling.mode === "awake" || (ceiling.mode === "suspend" && this.force);
  }

  close(): void {
    this.devices.kernel.refuseAtHighLevel("close");
    this.update(without);
    this.members = NONE;
  }

  private update(change: (floors: readonly Floor[], floor: Floor) => readonly Floor[]): void {
    for (const device of this.members) {
      device.floors = change(device.floors, this);
      device.reconsider();
    }
  }
}
