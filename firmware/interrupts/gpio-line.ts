/** A line that is a pin: level triggers, lost edges, and edges that came while the chip was in deep sleep. */
import type { Level } from "../../hal/hal.js";
import type { InterruptConfig } from "../board.js";
import type { Kernel } from "../kernel/kernel.js";
import type { SavedLine } from "../kernel/snapshot.js";
import type { Dispatcher } from "./dispatcher.js";
import { DEFAULT_EDGES_PER_SECOND, Line, type Claimant } from "./line.js";

/** Between two services of a level that stays active, so that timers and other lines get their turn. */
const LEVEL_PAUSE_MICROS = 1000;
const MAX_SERVICES_OF_ONE_LEVEL = 1000;

export class GpioLine extends Line {
  private servicesOfLevel = 0;

  constructor(
    kernel: Kernel,
    dispatcher: Dispatcher,
    readonly config: InterruptConfig,
    /** What the line was like when the chip went to sleep, until it is first enabled. */
    private asleep: SavedLine | undefined,
  ) {
    super(kernel, dispatcher, config.name, config.maxEdgesPerSecond ?? DEFAULT_EDGES_PER_SECOND);
    kernel.hal.pins.input(config.pin, config.pull);
    if (!asleep) return;
    [, , this.fired, this.unclaimed, this.overflowed, this.longestWaitMicros, this.longestHandlerMicros] = asleep;
    if (kernel.lastExit !== "sleep" || asleep[1] < 0) this.asleep = undefined;
  }

  /** Whether an edge to `level` calls the handlers. */
  wants(level: Level): boolean {
    return level !== this.ignoredLevel;
  }

  save(): SavedLine {
    const owedEdge = this.handles.reduce((latest, handle) => Math.max(latest, handle.owedEdge), -1);
    return [
      this.owner,
      this.handles.length > 0 ? this.level : -1,
      this.fired,
      this.unclaimed,
      this.overflowed,
      this.longestWaitMicros,
      this.longestHandlerMicros,
      owedEdge % 2,
      this.config.pin,
    ];
  }

  override isPendingFor(handle: Claimant): boolean {
    return this.isLevelTriggered() ? this.isActive() : super.isPendingFor(handle);
  }

  override catchUp(): void {
    if (!this.isLevelTriggered()) super.catchUp();
    else if (!this.shutOff && this.isActive()) this.kernel.scheduler.after(this, 0);
  }

  onOverflow(level: Level, atMicros: number): void {
    this.overflowed++;
    this.kernel.log("interrupt", this.owner, "overflow");
    // At the level it had before, the pin has made at least one round trip.
    if (level === this.level) this.inject(level ? 0 : 1, atMicros);
    this.inject(level, atMicros);
  }

  override onDeadline(): void {
    if (this.shutOff) super.onDeadline();
    else if (this.isLevelTriggered() && this.isActive()) {
      this.inject(this.ignoredLevel ? 0 : 1, this.kernel.clock.nowMicros());
    }
  }

  protected override serve(handles: readonly Claimant[], level: Level, atMicros: number): void {
    if (!this.isLevelTriggered()) return super.serve(handles, level, atMicros);
    if (this.isActive()) super.serve(handles, level, atMicros);
    // A level needs no memory: it is there or not when the handle is unmasked.
    for (let index = 0; index < handles.length; index++) handles[index].owedEdge = -1;
    if (this.shutOff || !this.isActive() || this.handles.every(isMuted)) this.servicesOfLevel = 0;
    else if (++this.servicesOfLevel < MAX_SERVICES_OF_ONE_LEVEL) this.kernel.scheduler.after(this, LEVEL_PAUSE_MICROS);
    else {
      this.servicesOfLevel = 0;
      this.shutDown("its level never clears");
    }
  }

  protected connect(afterStorm: boolean): void {
    const { kernel, asleep } = this;
    const { pin } = this.config;
    const level = kernel.hal.pins.watch(pin, this);
    this.asleep = undefined;
    if (this.isLevelTriggered()) this.catchUp();
    else {
      if (asleep) this.replay(asleep);
      const followed = afterStorm || (asleep && this.config.wake);
      if (followed && level !== this.level) this.inject(level, kernel.clock.nowMicros());
    }
    this.level = level;
  }

  protected disconnect(): void {
    this.kernel.hal.pins.unwatch(this.config.pin);
  }

  private replay(asleep: SavedLine): void {
    const { hal, wokeAtMicros } = this.kernel;
    const owedLevel = asleep[7];
    if (owedLevel >= 0) this.inject(owedLevel as Level, wokeAtMicros);
    this.level = asleep[1] as Level;
    if (this.config.wake && hal.power.bootCause.pins.includes(this.config.pin)) {
      this.inject(this.level ? 0 : 1, wokeAtMicros);
    }
  }

  private isLevelTriggered(): boolean {
    const trigger = this.handles[0]?.trigger;
    return trigger === "high" || trigger === "low";
  }

  private isActive(): boolean {
    return this.kernel.hal.pins.read(this.config.pin) !== this.ignoredLevel;
  }
}

function isMuted(handle: Claimant): boolean {
  return handle.muted;
}
