/** A device as its users see it: each call changes one input of the rule, and the power node does the rest. */
import type { Closable, I2CPort } from "../../hal/hal.js";
import { PowerError, requireName, toMicros } from "../kernel/errors.js";
import { including, NONE, without } from "../kernel/lists.js";
import type { AcquireOptions, ComponentId, ComponentStatus, Device, Driver, IdleClock, PowerLevel } from "./api.js";
import type { Component } from "./component.js";
import { DeviceHold } from "./device-hold.js";
import { GovernedNode } from "./governed-node.js";
import { indexOfLevel, stateAt } from "./levels.js";

type Direction = "raise" | "lower" | "request";
type Outcome = (reached: boolean, error?: unknown) => void;

export class ManagedDevice extends GovernedNode implements Device {
  get class(): string | undefined {
    return this.config.class;
  }

  get level(): string {
    const [component] = this.components;
    return component.nameAt(component.index);
  }

  get i2c(): I2CPort {
    this.kernel.refuseAtHighLevel("i2c");
    if (!this.drawing) throw new PowerError("invalid-state", `${this.name} is off: acquire it first`);
    return (this.port ??= this.graph.openI2C(this.config));
  }

  attach(driver: Driver): void {
    this.kernel.refuseAtHighLevel("attach");
    if (typeof driver !== "object" || !driver) throw new PowerError("invalid-argument", `${this.name} got no driver`);
    this.driver = this.graph.wrapDriver?.(this.name, driver) ?? driver;
    this.needsSetUp = true;
    this.reconsider();
  }

  acquire(owner: string, { component, level = "D0", powerDownDelayMillis }: AcquireOptions = {}): Promise<Closable> {
    requireName(`A hold on ${this.name}`, owner);
    const components = this.select("acquire", component, level);
    const delayMicros = powerDownDelayMillis === undefined ? undefined : toMicros("The delay", powerDownDelayMillis);
    return new Promise((resolve, reject) => {
      const answer = (error?: PowerError): void => (error ? reject(error) : resolve(hold));
      const hold: Closable = new DeviceHold(this.graph.sleep, this, owner, components, level, delayMicros, answer);
      this.reconsider();
    });
  }

  async use<T>(owner: string, work: () => T | Promise<T>, options?: AcquireOptions): Promise<T> {
    const hold = await this.acquire(owner, options);
    try {
      return await work();
    } finally {
      hold.close();
    }
  }

  raise(level: PowerLevel, component?: ComponentId): Promise<boolean> {
    return new Promise(this.prepareDemand("raise", level, component));
  }

  lower(level: PowerLevel, component?: ComponentId): Promise<boolean> {
    return new Promise(this.prepareDemand("lower", level, component));
  }

  request(level: PowerLevel, component?: ComponentId): Promise<boolean> {
    return new Promise(this.prepareDemand("request", level, component));
  }

  override(owner: string, level: PowerLevel | undefined): Promise<boolean> {
    const start = this.prepareOverride(owner, level);
    return new Promise((resolve) => start((error) => resolve(!error)));
  }

  busy(component?: ComponentId): void {
    for (const selected of this.select("busy", component)) {
      selected.busyCalls = (selected.busyCalls ?? 0) + 1;
      selected.markBusy();
    }
    this.graph.enqueue(this);
  }

  idle(component?: ComponentId): void {
    for (const selected of this.select("idle", component)) {
      if (selected.busyCalls) {
        selected.busyCalls--;
        selected.markIdle();
      } else
        this.kernel.report(this.name, new PowerError("invalid-state", `${this.name} was marked idle but is not busy`));
    }
  }

  reportLevel(level: PowerLevel, component?: ComponentId): void {
    const selection = this.select("reportLevel", component, level);
    this.graph.batch(() => {
      for (const selected of selection) {
        const index = indexOfLevel(selected.levels, level, false);
        // Confirming the level that the framework is setting says nothing about what the driver wants.
        const confirms = this.transition?.component === selected && this.transition.targetIndex === index;
        if (!confirms && index !== selected.index) selected.setDemand(index);
        this.setIndex(selected, index);
      }
      this.reconsider();
    });
  }

  reportIdleClock(clock: IdleClock): void {
    this.kernel.refuseAtHighLevel("reportIdleClock");
    if (!this.bus) throw new PowerError("invalid-state", `${this.name} is on no bus`);
    if (clock !== "any" && clock !== "none" && !(Number.isInteger(clock) && clock >= 0)) {
      throw new PowerError(
        "invalid-argument",
        `${this.name}: an idle clock is kilohertz, "any" or "none", not ${clock}`,
      );
    }
    this.idleClock = clock;
    this.bus.update(this);
  }

  status(): ComponentStatus[] {
    return this.components.map((component) => {
      const { index: target, rule, owner } = this.decide(component);
      const { index, value, busyCount: busy, levels } = component;
      const [level, state] = [component.nameAt(index), stateAt(levels, index)];
      return {
        component: component.config.name,
        level,
        value,
        state,
        busy,
        target: component.nameAt(target),
        rule,
        owner,
      };
    });
  }

  /** Checks the arguments at once. The function returned makes the request, and calls back without a promise. */
  prepareDemand(direction: Direction, level: PowerLevel, id: ComponentId | undefined): (done: Outcome) => void {
    const selection = this.select(direction, id, level);
    const wanted = selection.map((component) => indexOfLevel(component.levels, level, direction === "raise"));
    const bound = (index: number, at: number): number =>
      direction === "request" ? wanted[at] : Math[direction === "raise" ? "max" : "min"](index, wanted[at]);
    return (done) => {
      const before = selection.map((component) => component.demand);
      const undo = (): void => selection.forEach((component, at) => component.setDemand(before[at]));
      selection.forEach((component, at) => component.setDemand(bound(component.demand, at)));
      this.undos = including(this.undos ?? NONE, undo);
      this.whenAtRest((error) => {
        this.undos = without(this.undos ?? NONE, undo);
        const reached = selection.every(({ index }, at) => index === bound(index, at));
        done(reached, error);
      });
    };
  }

  /** The same for an override, which a failure drops. */
  prepareOverride(owner: string, level: PowerLevel | undefined): (done: (error: unknown) => void) => void {
    requireName(`An override of ${this.name}`, owner);
    this.select("override", undefined, level);
    return (done) => {
      const override = (this.manual = level === undefined ? undefined : { owner, level });
      this.whenAtRest((error) => {
        if (error && override && this.manual === override) {
          this.manual = undefined;
          this.reconsider();
        }
        done(error);
      });
    };
  }

  /** The components that a call is about: the one named, or all that have `level`. */
  select(call: string, id: ComponentId | undefined, level?: PowerLevel): readonly Component[] {
    this.kernel.refuseAtHighLevel(call);
    const named =
      id === undefined ? this.components : this.components.filter(({ config }, at) => at === id || config.name === id);
    if (named.length === 0) throw new PowerError("not-found", `${this.name} has no component ${id}`);
    const selection =
      level === undefined ? named : named.filter(({ levels }) => indexOfLevel(levels, level, true) >= 0);
    if (selection.length > 0) return selection;
    const known = named.flatMap(({ levels }) => levels.map(({ name }) => name)).join(", ");
    throw new PowerError("invalid-argument", `${this.name} has no level ${level} (known: ${known}, D0 to D4)`);
  }
}
