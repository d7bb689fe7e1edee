/** A rail is a device whose driver is an enable pin and two delays. */
import type { RailConfig } from "../board.js";
import { PowerError } from "../kernel/errors.js";
import type { Component } from "./component.js";
import { ManagedDevice } from "./device.js";
import type { DeviceGraph } from "./governed-node.js";
import type { Transition } from "./driven-node.js";

/** A shorter dip would leave what the rail feeds neither reset nor intact. */
const LEAST_OFF_MICROS = 1000;

export class Rail extends ManagedDevice {
  declare readonly config: RailConfig;
  private enabled: boolean;
  /** The earliest that it may come on again. It may have been on until the reset. */
  private restedMicros: number;

  /** Drives the pin at once, to the level that the pad is held at, so that the rail neither dips nor blips. */
  constructor(graph: DeviceGraph, config: RailConfig, stayedOn: boolean) {
    super(graph, config);
    this.needsSetUp = false;
    this.enabled = stayedOn;
    this.restedMicros = graph.kernel.wokeAtMicros + config.minOffMicros;
    this.drive(stayedOn || (this.alwaysOn && config.rail === undefined));
    if (this.enabled) this.restedMicros = 0;
  }

  override get lingerMicros(): number | undefined {
    return this.alwaysOn ? undefined : 0;
  }

  private get alwaysOn(): boolean {
    return this.config.alwaysOn || this.config.pin === undefined;
  }

  override attach(): void {
    throw new PowerError("not-supported", `Rail ${this.name} takes no driver`);
  }

  /** The end of the minimum off time, or of the settle time. */
  override onDeadline(): void {
    const { transition } = this;
    if (!transition) super.onDeadline();
    else if (this.enabled) this.end(transition);
    else this.begin(transition);
  }

  protected override targetOf(component: Component): number {
    return this.alwaysOn ? 1 : super.targetOf(component);
  }

  protected override begin(transition: Transition): void {
    const { settleMicros, minOffMicros } = this.config;
    const nowMicros = this.kernel.clock.nowMicros();
    if (transition.index === undefined) return this.end(transition);
    const on = transition.index > 0;
    if (on && nowMicros < this.restedMicros) return this.awaitTransition(transition, this.restedMicros - nowMicros);
    try {
      this.drive(on);
    } catch (cause) {
      return this.thrown(transition, cause);
    }
    if (!on) this.restedMicros = this.kernel.clock.nowMicros() + Math.max(minOffMicros, LEAST_OFF_MICROS);
    if (on && settleMicros > 0) this.awaitTransition(transition, settleMicros);
    else this.end(transition);
  }

  protected override onLevel(): void {
    // The trace shows a rail by what its enable pin does, so only the console's log needs telling.
    this.kernel.recorder?.onEvent("rail", this.name, this.level);
  }

  private drive(on: boolean): void {
    const { pin, activeLevel } = this.config;
    if (pin !== undefined) this.kernel.hal.pins.output(pin, on === (activeLevel === 1) ? 1 : 0);
    this.enabled = on;
  }
}
