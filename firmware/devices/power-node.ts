/**
 * Moves one device or rail to the levels that the rule gives, one step at a time: supplies, then set-up, then each
 * component. `step()` runs only from the graph's queue, so a driver may call back into the framework at any point.
 */
import type { DeviceConfig } from "../board.js";
import { messageOf, PowerError } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { including, NONE, without } from "../kernel/lists.js";
import { Timed } from "../kernel/scheduler.js";
import type { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { Driver } from "./api.js";
import { Component, type ComponentHost } from "./component.js";
import { componentsOf, valueAt } from "./levels.js";

const DRIVER_TIMEOUT_MICROS = 5_000_000;
const FIRST_RETRY_MICROS = 1_000_000;
const MAX_RETRY_MICROS = 300_000_000;
const NO_DRIVER: Driver = Object.freeze({});

export interface NodeGraph {
  readonly kernel: Kernel;
  readonly sleep: SleepManager;
  /** Has the node's `step()` run, now or after the steps already queued. */
  enqueue(node: PowerNode): void;
  /** Holds the queue back while several things change. */
  batch(changes: () => void): void;
}

/** A level being set, or, with `index` undefined, the set-up that comes before it. */
export interface Transition {
  readonly component: Component;
  readonly index: number | undefined;
  readonly targetIndex: number;
  hold?: Hold;
}

export abstract class PowerNode extends Timed implements ComponentHost {
  readonly components: readonly Component[];
  /** Its rail and its parent. */
  supplies: readonly PowerNode[] = NONE;
  /** Those that it supplies, and how many of them draw from it now. */
  consumers: readonly PowerNode[] = NONE;
  userCount = 0;
  transition: Transition | undefined = undefined;
  queued = false;
  driver = NO_DRIVER;
  /** Whether it counts among its supplies' users. */
  drawing = false;
  protected needsSetUp = true;
  // Most nodes never set these, so they take no memory until one does.
  /** Each is called once, when the node has come to rest, with the failure if there was one. */
  declare private waiters?: readonly ((error: unknown) => void)[];
  declare private stalled?: readonly PowerNode[];
  declare private failure?: PowerError;
  declare private retryMicros?: number;

  constructor(
    protected readonly graph: NodeGraph,
    readonly config: DeviceConfig,
  ) {
    super();
    this.components = componentsOf(config).map((component) => new Component(this, component));
  }

  abstract get lingerMicros(): number | undefined;
  abstract powerOffDelayMicros(): number;
  protected abstract targetOf(component: Component): number;
  /** Whether it must go off even if its driver objects. */
  protected abstract isForcedOff(): boolean;
  protected abstract onLevel(component: Component, wasPowered: boolean): void;
  protected abstract onDrawing(drawing: boolean): void;
  /** Undoes the requests that a failed transition was for. */
  protected abstract onFailure(): void;
  /** Whether its waiters may be told. */
  protected abstract isAtRest(): boolean;

  get name(): string {
    return this.config.name;
  }

  get owner(): string {
    return this.config.name;
  }

  get kernel(): Kernel {
    return this.graph.kernel;
  }

  get powered(): boolean {
    return this.components.some(isPowered);
  }

  /** Whether it is on its way somewhere, or waiting for a supply in order to be. */
  get moving(): boolean {
    return this.queued || this.transition !== undefined || (this.drawing && !this.supplies.every(isReady));
  }

  /** One of the rule's inputs has changed, which is also a reason to try a failed level again. */
  reconsider(): void {
    this.components.forEach(forgetFailure);
    this.graph.enqueue(this);
  }

  whenAtRest(waiter: (error: unknown) => void): void {
    this.waiters = including(this.waiters ?? NONE, waiter);
    this.reconsider();
  }

  step(): void {
    if (this.transition) return;
    let unmet = false;
    for (const component of this.components) {
      const target = this.targetOf(component);
      const stale = this.needsSetUp && isPowered(component);
      if (target === component.index && !stale) continue;
      if (target === component.failedIndex) {
        unmet = true;
        continue;
      }
      if (stale || component.isPoweredAt(target)) {
        this.draw(true);
        if (!this.supplies.every(isReady)) {
          for (const supply of this.supplies) if (!isReady(supply)) supply.stall(this);
          return;
        }
      }
      return this.begin(
        (this.transition = { component, index: this.needsSetUp ? undefined : target, targetIndex: target }),
      );
    }
    this.draw(this.powered);
    if (!unmet) {
      this.retryMicros &&= 0;
      this.kernel.scheduler.cancel(this);
    } else if (this.heapIndex < 0) {
      this.retryMicros = Math.min(2 * (this.retryMicros ?? 0) || FIRST_RETRY_MICROS, MAX_RETRY_MICROS);
      this.kernel.scheduler.after(this, this.retryMicros);
    }
    if (this.stalled && isReady(this)) for (const user of this.takeStalled()) this.graph.enqueue(user);
    if (!this.isAtRest()) return;
    const { waiters, failure } = this;
    this.failure &&= undefined;
    if (!waiters) return;
    this.waiters = undefined;
    for (const waiter of waiters) waiter(failure);
  }

  /** A driver's timeout, or the time to try a failed level again. */
  onDeadline(): void {
    const { transition } = this;
    if (transition) this.fail(transition, new PowerError("timeout", `${this.name} did not answer in time`));
    else this.reconsider();
  }

  /** Takes up the levels that it kept through deep sleep. */
  restore(indexes: readonly number[]): void {
    this.components.forEach((component, at) => (component.index = indexes[at]));
    for (const component of this.components) component.restartIdleTime();
    this.draw(true);
  }

  /** Records a level that the hardware is at. */
  setIndex(component: Component, index: number): void {
    const wasPowered = this.powered;
    if (index === component.index) return;
    component.index = index;
    if (component.heapIndex < 0) component.restartIdleTime();
    if (component.isPoweredAt(index)) this.draw(true);
    this.onLevel(component, wasPowered);
    if (wasPowered && !this.powered) for (const consumer of this.consumers) consumer.losePower();
  }

  protected begin(transition: Transition): void {
    const { component, index } = transition;
    const { driver } = this;
    try {
      let result: unknown;
      if (index === undefined) result = driver.setUp?.({ keptPower: this.powered });
      else if (index >= 0) {
        const value = valueAt(component.levels, index);
        const previous = component.nameAt(component.index);
        result = driver.setLevel?.({
          component: component.config.name,
          level: component.nameAt(index),
          value,
          previous,
        });
      }
      if (!(result instanceof Promise)) return this.answer(transition, result);
      this.awaitTransition(transition, this.config.timeoutMicros ?? DRIVER_TIMEOUT_MICROS);
      result.then(
        (answer) => this.answer(transition, answer),
        (error: unknown) => this.thrown(transition, error),
      );
    } catch (error) {
      this.thrown(transition, error);
    }
  }

  protected awaitTransition(transition: Transition, micros: number): void {
    if (transition !== this.transition) return;
    transition.hold ??= this.graph.sleep.keep(this.name, "changing level");
    this.kernel.scheduler.after(this, micros);
  }

  protected complete(transition: Transition): void {
    this.end(transition, () => {
      if (transition.index === undefined) this.needsSetUp = false;
      else this.setIndex(transition.component, transition.index);
    });
  }

  protected fail(transition: Transition, error: PowerError): void {
    const { component, targetIndex } = transition;
    this.end(transition, () => {
      if (this.isForcedOff() && !component.isPoweredAt(targetIndex)) this.setIndex(component, targetIndex);
      else this.giveUp(error, component, targetIndex);
      this.kernel.report(this.name, error);
    });
  }

  private answer(transition: Transition, answer: unknown): void {
    if (answer !== false) return this.complete(transition);
    const level = transition.component.nameAt(transition.targetIndex);
    this.fail(transition, new PowerError("refused", `${this.name} refused to go to ${level}`));
  }

  private thrown(transition: Transition, cause: unknown): void {
    this.fail(transition, new PowerError("driver-failed", `${this.name}: ${messageOf(cause)}`, { cause }));
  }

  /** Ignores a late answer to a transition that has timed out or lost its supply. */
  private end(transition: Transition, record?: () => void): void {
    if (transition !== this.transition) return;
    this.graph.batch(() => {
      this.transition = undefined;
      this.kernel.scheduler.cancel(this);
      transition.hold?.close();
      this.graph.enqueue(this);
      record?.();
    });
  }

  /** The failure spreads to every user that was waiting for this supply. */
  private giveUp(error: PowerError, component: Component, targetIndex: number): void {
    this.failure = error;
    component.failedIndex = targetIndex;
    this.onFailure();
    if (targetIndex < component.index) return;
    for (const user of this.takeStalled()) {
      if (user.transition) continue;
      for (const waiting of user.components) {
        const target = user.targetOf(waiting);
        if (waiting.isPoweredAt(target)) user.giveUp(error, waiting, target);
      }
      this.graph.enqueue(user);
    }
  }

  /** `user` cannot go on until this supply is ready. */
  private stall(user: PowerNode): void {
    if (this.stalled?.includes(user)) return;
    this.stalled = including(this.stalled ?? NONE, user);
    this.reconsider();
  }

  private takeStalled(): readonly PowerNode[] {
    const { stalled = NONE } = this;
    this.stalled &&= undefined;
    return stalled;
  }

  private draw(drawing: boolean): void {
    if (drawing === this.drawing) return;
    this.drawing = drawing;
    this.onDrawing(drawing);
    for (const supply of this.supplies) {
      supply.userCount += drawing ? 1 : -1;
      if (!drawing && supply.stalled) supply.stalled = without(supply.stalled, this);
      if (supply.userCount === Number(drawing)) supply.reconsider();
    }
  }

  private losePower(): void {
    const { driver, transition, needsSetUp } = this;
    this.needsSetUp = true;
    if (transition) this.end(transition);
    if (this.drawing) {
      for (const component of this.components) this.setIndex(component, component.unpoweredIndex);
      this.graph.enqueue(this);
    }
    if (!needsSetUp) this.kernel.call(this.name, () => driver.powerLost?.(), undefined, undefined);
  }
}

function forgetFailure(component: Component): void {
  if (component.failedIndex !== undefined) component.failedIndex = undefined;
}

function isPowered(component: Component): boolean {
  return component.isPoweredAt(component.index);
}

function isAtTop(component: Component): boolean {
  return component.index === component.top;
}

function isReady(supply: PowerNode): boolean {
  return supply.transition === undefined && supply.components.every(isAtTop);
}
