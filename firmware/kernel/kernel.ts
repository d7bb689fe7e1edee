/** What every part shares: the hardware, the board, deadlines, retained state, the event log and error containment. */
import type { Clock, Hal } from "../../hal/hal.js";
import type { Board } from "../board.js";
import { messageOf, PowerError } from "./errors.js";
import { Listeners } from "./listeners.js";
import type { EventValue, Observer } from "./observer.js";
import { Retained } from "./retained.js";
import { Scheduler } from "./scheduler.js";
import type { Exit, Snapshot } from "./snapshot.js";

export class Kernel {
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly retained: Retained;
  readonly errorListeners = new Listeners<unknown, string>(this);
  /** How the last run ended, if its snapshot is up to date. */
  readonly lastExit: Exit | undefined;
  /** When the reset or wake that led to this boot happened. */
  readonly wokeAtMicros: number;
  readonly boots: number;
  errors: number;
  /** The line whose high-level handler is running. */
  highLevel: string | undefined = undefined;
  /** The console's log of recent events. */
  recorder: Observer | undefined = undefined;
  /** Told when a line is enabled, once deep sleep has been refused. */
  declare awaitsWakeSource?: { reconsider(): void };
  private reporting = false;

  constructor(
    readonly hal: Hal,
    readonly board: Board,
    private readonly observer: Observer | undefined,
  ) {
    this.clock = hal.clock;
    this.retained = new Retained(hal);
    this.scheduler = new Scheduler(hal.clock, this);
    this.wokeAtMicros = hal.clock.nowMicros() - board.sleep.bootMicros;
    const { exit, boots = 0, errors = 0 } = this.retained.saved;
    const { reset } = hal.power.bootCause;
    const current = reset === "deep-sleep" || (reset === "software" && exit !== "sleep");
    this.lastExit = current && exit !== "running" ? exit : undefined;
    this.boots = boots + 1;
    this.errors = errors;
    this.retained.savers.push(this);
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.boots = this.boots;
    snapshot.errors = this.errors;
  }

  log(kind: string, name: string, value: EventValue, error?: unknown): void {
    this.observer?.onEvent(kind, name, value, error);
    this.recorder?.onEvent(kind, name, value);
  }

  report(owner: string, error: unknown): void {
    this.errors++;
    this.log("error", owner, messageOf(error), error);
    // A listener's own failure is logged but not passed round again.
    if (this.reporting) return;
    this.reporting = true;
    this.errorListeners.emit(error, owner);
    this.reporting = false;
  }

  /** Runs someone else's code. What it throws, now or through the promise it returns, is reported under its name. */
  call<A, B>(
    owner: string,
    callback: (first: A, second: B) => unknown,
    first: A,
    second: B,
  ): Promise<void> | undefined {
    try {
      return this.contain(owner, callback(first, second));
    } catch (error) {
      this.report(owner, error);
      return undefined;
    }
  }

  /** If `result` is a promise, returns one that settles with it and never rejects. */
  contain(owner: string, result: unknown): Promise<void> | undefined {
    if (!(result instanceof Promise)) return undefined;
    const fromErrorListener = this.reporting;
    return result.then(undefined, (error: unknown) => {
      this.reporting = fromErrorListener;
      this.report(owner, error);
      this.reporting = false;
    });
  }

  /** Guards every call that changes the system. */
  refuseAtHighLevel(call: string): void {
    if (this.highLevel === undefined) return;
    throw new PowerError(
      "high-level",
      `The high-level handler of ${this.highLevel} called ${call}(). It may only record and trigger a soft interrupt`,
    );
  }
}
