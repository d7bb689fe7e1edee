/** Runs one transition at a time through a driver, which may answer now, later or never. */
import type { DeviceConfig } from "../board.js";
import { messageOf, PowerError } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { Timed } from "../kernel/scheduler.js";
import type { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { Driver } from "./api.js";
import type { Component } from "./component.js";
import { valueAt } from "./levels.js";

const DRIVER_TIMEOUT_MICROS = 5_000_000;
const NO_DRIVER: Driver = Object.freeze({});

export interface NodeGraph {
  readonly kernel: Kernel;
  readonly sleep: SleepManager;
  /** Has the node's `step()` run, now or after the steps already queued. */
  enqueue(node: DrivenNode): void;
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

export abstract class DrivenNode extends Timed {
  transition: Transition | undefined = undefined;
  queued = false;
  driver = NO_DRIVER;

  constructor(
    protected readonly graph: NodeGraph,
    readonly config: DeviceConfig,
  ) {
    super();
  }

  abstract get powered(): boolean;
  abstract step(): void;
  /** Takes note of how a transition ended. */
  protected abstract record(transition: Transition, error: PowerError | undefined): void;

  get name(): string {
    return this.config.name;
  }

  get owner(): string {
    return this.config.name;
  }

  get kernel(): Kernel {
    return this.graph.kernel;
  }

  onDeadline(): void {
    this.end(this.transition, new PowerError("timeout", `${this.name} did not answer in time`));
  }

  protected begin(transition: Transition): void {
    try {
      const result = this.callDriver(transition);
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

  /** Ignores a late answer to a transition that has timed out or lost its supply. */
  protected end(transition: Transition | undefined, error?: PowerError): void {
    if (!transition || transition !== this.transition) return;
    this.graph.batch(() => {
      this.abandon();
      this.record(transition, error);
    });
  }

  protected abandon(): void {
    this.transition?.hold?.close();
    this.transition = undefined;
    this.kernel.scheduler.cancel(this);
    this.graph.enqueue(this);
  }

  protected thrown(transition: Transition, cause: unknown): void {
    this.end(transition, new PowerError("driver-failed", `${this.name}: ${messageOf(cause)}`, { cause }));
  }

  private callDriver({ component, index }: Transition): unknown {
    if (index === undefined) return this.driver.setUp?.({ keptPower: this.powered });
    // Below its lowest level a component has only its supply to lose, which is not the driver's doing.
    if (index < 0) return undefined;
    return this.driver.setLevel?.({
      component: component.config.name,
      level: component.nameAt(index),
      value: valueAt(component.levels, index),
      previous: component.nameAt(component.index),
    });
  }

  private answer(transition: Transition, answer: unknown): void {
    if (answer !== false) return this.end(transition);
    const level = transition.component.nameAt(transition.targetIndex);
    this.end(transition, new PowerError("refused", `${this.name} refused to go to ${level}`));
  }
}
