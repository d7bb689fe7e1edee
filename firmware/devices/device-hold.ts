import { including, without } from "../kernel/lists.js";
import { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { PowerLevel } from "./api.js";
import type { Component } from "./component.js";
import type { Ceiling, Floor, GovernedNode } from "./governed-node.js";
import { indexOfLevel } from "./levels.js";

/** One `acquire()`: a floor under the device, a busy count on it, and a hold against deep sleep. */
export class DeviceHold extends Hold implements Floor {
  readonly rule = "hold";
  private stage: "waiting" | "granted" | "closed" = "waiting";

  constructor(
    sleep: SleepManager,
    private readonly device: GovernedNode,
    owner: string,
    private readonly components: readonly Component[],
    readonly level: PowerLevel,
    private readonly powerDownDelayMicros: number | undefined,
  ) {
    super(sleep, owner, `holds ${device.name}`, "light-sleep", "work");
    device.floors = including<Floor>(device.floors, this);
    for (const component of components) component.markBusy();
  }

  /** Once the system is going off, work in hand may finish but none may start. */
  covers(component: Component, ceiling?: Ceiling): boolean {
    const goingOff = ceiling?.mode === "off" || ceiling?.mode === "critical";
    return this.components.includes(component) && (this.stage === "granted" || !goingOff);
  }

  /** Called with the device at rest. A hold that did not get its level is closed. */
  grant(): boolean {
    const { components, level } = this;
    const reached = (component: Component): boolean =>
      this.covers(component, this.device.ceiling) &&
      component.failedIndex === undefined &&
      component.index >= indexOfLevel(component.levels, level, true);
    if (this.stage === "closed" || !components.every(reached)) {
      this.close();
      return false;
    }
    this.stage = "granted";
    // The demand outlasts the hold, which is what keeps the device up for its delay.
    for (const component of components) {
      component.setDemand(Math.max(component.demand, indexOfLevel(component.levels, level, true)));
    }
    return true;
  }

  onFailure(): void {
    if (this.stage === "waiting") this.release();
  }

  override close(): void {
    if (this.stage === "closed") return;
    this.release();
    this.device.reconsider();
  }

  private release(): void {
    const { device } = this;
    super.close();
    device.floors = without<Floor>(device.floors, this);
    const delayMicros = this.stage === "granted" ? this.powerDownDelayMicros : undefined;
    this.stage = "closed";
    for (const component of this.components) component.markIdle(delayMicros);
  }
}
