/** One debounced button or switch. It is idle between edges, and picks up after deep sleep where it left off. */
import type { Level } from "../../hal/hal.js";
import type { ContactConfig, Trigger } from "../board.js";
import type { InterruptController } from "../interrupts/controller.js";
import type { Claimant, Line } from "../interrupts/line.js";
import type { Kernel } from "../kernel/kernel.js";
import { Timed } from "../kernel/scheduler.js";
import type { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { WakeRequest } from "../sleep/wake-request.js";

/** Above the default, so that the buttons answer even when an application's lines are busy. */
const INPUT_PRIORITY = 8;
/** No contact bounces for this long. */
const CHATTER_MICROS = 1_000_000;

export interface InputServices {
  readonly kernel: Kernel;
  readonly interrupts: InterruptController;
  readonly sleep: SleepManager;
}

/** An input is the claimant of its own lines. */
export abstract class Input extends Timed implements Claimant {
  abstract handler(level: Level, atMicros: number): void;

  get trigger(): Trigger {
    return "both";
  }

  get priority(): number {
    return INPUT_PRIORITY;
  }
}

export abstract class Contact extends Input {
  active: boolean;
  protected readonly line: Line;
  /** Open from the first edge until the level has been steady for the debounce time. */
  private settling: Hold | undefined = undefined;

  constructor(
    protected readonly services: InputServices,
    readonly config: ContactConfig,
    savedState: number | undefined,
  ) {
    super();
    const { name, pin, pull } = config;
    this.line = services.interrupts.openLine(name, pin, pull);
    this.line.add(this);
    this.active = savedState === undefined ? this.line.level === config.activeLevel : savedState > 0;
  }

  /** Once the application is listening. */
  abstract start(): void;
  /** `atMicros` is when the contact last moved. */
  protected abstract onChange(atMicros: number): void;
  /** Whether it should end deep sleep while the system is off. */
  protected abstract wakesFromOff(): boolean;
  protected abstract wakesOnRelease(): boolean;

  get name(): string {
    return this.config.name;
  }

  get owner(): string {
    return this.config.name;
  }

  /** What `savedState` will be at the next boot. */
  get state(): number {
    return Number(this.active);
  }

  handler(_level: Level, atMicros: number): void {
    const { sleep, kernel } = this.services;
    this.settling ??= sleep.keep(this.name, "debouncing");
    kernel.scheduler.at(this, atMicros + this.config.debounceMicros);
    if (atMicros - this.settling.sinceMicros > CHATTER_MICROS) this.line.shutDown("it never settles");
  }

  onDeadline(): void {
    const { line, config } = this;
    const { hal, scheduler, clock } = this.services.kernel;
    // Timers run before messages, so an edge may still be on its way. It will start the wait again.
    if (!line.shutOff && hal.pins.read(config.pin) !== line.level) return scheduler.after(this, config.debounceMicros);
    this.settling?.close();
    this.settling = undefined;
    if (line.shutOff) return scheduler.at(this, line.dueMicros + config.debounceMicros);
    if ((line.level === config.activeLevel) === this.active) return;
    this.active = !this.active;
    this.onChange(clock.nowMicros() - config.debounceMicros);
  }

  prepareSleep(request: WakeRequest): void {
    const { name, pin, pull, wake, activeLevel } = this.config;
    if (!wake || (request.off && !this.wakesFromOff()) || !request.admits(this.line)) return;
    if (!this.active) request.pins.push({ name, pin, pull, level: activeLevel, required: true });
    else if (this.wakesOnRelease()) request.pins.push({ name, pin, pull, level: activeLevel ? 0 : 1, required: false });
  }
}
