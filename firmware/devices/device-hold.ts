import { PowerError } from "../kernel/errors.js";
import { including, without } from "../kernel/lists.js";
import { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { PowerLevel } from "./api.js";
import type { Component } from "./component.js";
import type { Floor, GovernedNode } from "./governed-node.js";
import { indexOfLevel } from "./levels.js";

/** One `acquire()`: a floor under the device, a busy count on it, and a hold against deep sleep. */
export class DeviceHold extends Hold implements Floor {
  readonly rule = "hold";
  private closed = false;

  constructor(
    sleep: SleepManager,
    private readonly device: GovernedNode,
    owner: string,
    private readonly components: readonly Component[],
    readonly level: PowerLevel,
    private readonly powerDownDelayMicros: number | undefined,
    /** Present until the hold has been granted or refused. */
    private answer: ((error?: PowerError) => void) | undefined,
  ) {
    super(sleep, owner, `holds ${device.name}`, "light-sleep", "work");
    device.floors = including<Floor>(device.floors, this);
    for (const component of components) component.markBusy();
  }

  /** While the system is off, work in hand may finish. New work waits, since the system may be about to come on. */
  covers(component: Component): boolean {
    return this.components.includes(component) && !(this.answer && this.device.isGoingOff());
  }

  onRest(): void {
    const { answer, components, device, level } = this;
    if (!answer || device.isGoingOff()) return;
    const short = components.find((component) => component.index < indexOfLevel(component.levels, level, true));
    if (short) {
      const { rule, owner } = device.decide(short);
      return this.refuse(`it is ${short.nameAt(short.index)} by the ${rule} of ${owner}`);
    }
    this.answer = undefined;
    // The demand outlasts the hold, which is what keeps the device up for its delay.
    for (const component of components) {
      component.setDemand(Math.max(component.demand, indexOfLevel(component.levels, level, true)));
    }
    answer();
  }

  onFailure(error: PowerError): void {
    if (this.answer) this.release(error);
  }

  override close(): void {
    if (this.answer) this.refuse("the system is off");
    else if (!this.closed) {
      this.release(undefined);
      this.device.reconsider();
    }
  }

  private refuse(reason: string): void {
    this.release(new PowerError("refused", `${this.owner} cannot have ${this.device.name}: ${reason}`));
    this.device.reconsider();
  }

  private release(error: PowerError | undefined): void {
    const { device, answer } = this;
    super.close();
    device.floors = without<Floor>(device.floors, this);
    this.closed = true;
    this.answer = undefined;
    for (const component of this.components) component.markIdle(answer ? undefined : this.powerDownDelayMicros);
    answer?.(error);
  }
}
