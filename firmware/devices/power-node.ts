/**
 * Moves one device or rail to the levels that the rule gives, one step at a time: supplies, then set-up, then each
 * component. `step()` runs only from the graph's queue, so a driver may call back into the framework at any point.
 */
import type { DeviceConfig } from "../board.js";
import type { PowerError } from "../kernel/errors.js";
import { including, NONE, without } from "../kernel/lists.js";
import type { SavedComponent } from "../kernel/snapshot.js";
import { Component, type ComponentHost } from "./component.js";
import { DrivenNode, type NodeGraph, type Transition } from "./driven-node.js";
import { componentsOf } from "./levels.js";

const FIRST_RETRY_MICROS = 1_000_000;
const MAX_RETRY_MICROS = 300_000_000;
/** A driver that throws or hangs this often on the way down is broken, not busy, and must not drain the battery. */
const FAULTS_BEFORE_FORCE = 3;

export abstract class PowerNode extends DrivenNode implements ComponentHost {
  readonly components: readonly Component[];
  /** Its rail and its parent. */
  supplies: readonly PowerNode[] = NONE;
  /** Those that it supplies, and how many of them draw from it now. */
  consumers: readonly PowerNode[] = NONE;
  userCount = 0;
  /** Whether it counts among its supplies' users. */
  drawing = false;
  protected needsSetUp = true;
  // Most nodes never set these, so they take no memory until one does.
  /** Each is called once, when the node has come to rest, with the failure if there was one. */
  declare private waiters?: readonly ((error: unknown) => void)[];
  declare private stalled?: readonly PowerNode[];
  declare private failure?: PowerError;
  declare private retryMicros?: number;
  declare private faultsInARow?: number;

  constructor(graph: NodeGraph, config: DeviceConfig) {
    super(graph, config);
    this.components = componentsOf(config).map((component) => new Component(this, component));
  }

  abstract get lingerMicros(): number | undefined;
  abstract powerOffDelayMicros(): number;
  protected abstract targetOf(component: Component): number;
  /** Whether the system is switching off, whatever the driver says. */
  abstract isGoingOff(): boolean;
  protected abstract onLevel(component: Component, wasPowered: boolean): void;
  protected abstract onDrawing(drawing: boolean): void;
  /** Undoes the requests that a failed transition was for. */
  protected abstract onFailure(error: PowerError): void;
  /** It has no step left to take. Returns whether its waiters may be told. */
  protected abstract comeToRest(): boolean;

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
    if (!this.comeToRest()) return;
    const { waiters, failure } = this;
    this.failure &&= undefined;
    if (!waiters) return;
    this.waiters = undefined;
    for (const waiter of waiters) waiter(failure);
  }

  /** A driver's timeout, or the time to try a failed level again. */
  override onDeadline(): void {
    if (this.transition) super.onDeadline();
    else this.reconsider();
  }

  /** Takes up where it was before deep sleep. */
  restore(saved: readonly SavedComponent[]): void {
    this.components.forEach((component, at) => component.restore(saved[at]));
    this.draw(true);
  }

  /** Records a level that the hardware is at. */
  setIndex(component: Component, index: number): void {
    const wasPowered = this.powered;
    if (index === component.index) return;
    component.arriveAt(index);
    if (component.isPoweredAt(index)) this.draw(true);
    this.onLevel(component, wasPowered);
    if (wasPowered && !this.powered) for (const consumer of this.consumers) consumer.losePower();
  }

  protected record({ component, index, targetIndex }: Transition, error: PowerError | undefined): void {
    if (!error) {
      if (index === undefined) this.needsSetUp = false;
      else {
        this.faultsInARow &&= 0;
        this.setIndex(component, index);
      }
      return;
    }
    const switchingOff = !component.isPoweredAt(targetIndex);
    if (switchingOff && error.code !== "refused") this.faultsInARow = (this.faultsInARow ?? 0) + 1;
    const forced = this.isGoingOff() || (this.faultsInARow ?? 0) >= FAULTS_BEFORE_FORCE;
    if (switchingOff && forced) this.setIndex(component, targetIndex);
    else this.giveUp(error, component, targetIndex);
    this.kernel.report(this.name, error);
  }

  /** The failure spreads to every user that was waiting for this supply. */
  private giveUp(error: PowerError, component: Component, targetIndex: number): void {
    this.failure = error;
    component.failedIndex = targetIndex;
    this.onFailure(error);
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
    if (transition) this.abandon();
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
