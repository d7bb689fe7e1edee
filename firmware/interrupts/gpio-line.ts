/** A line that is a pin: level triggers, lost edges, and edges that came while the chip was in deep sleep. */
import type { Level } from "../../hal/hal.js";
import type { Kernel } from "../kernel/kernel.js";
import type { SavedLine } from "../kernel/snapshot.js";
import type { Dispatcher } from "./dispatcher.js";
import { Line, NOT_SERVED, type Claimant } from "./line.js";

/** Between two services of a level that stays active, so that timers and other lines get their turn. */
const LEVEL_PAUSE_MICROS = 1000;
const MAX_SERVICES_OF_ONE_LEVEL = 1000;

export class GpioLine extends Line {
  /** Whether a source on this line asks to end deep sleep. */
  declare wakes?: boolean;
  /** What the line was like when the chip went to sleep, until it is first enabled. */
  declare private asleep?: SavedLine;
  declare private servicesOfLevel?: number;

  constructor(
    kernel: Kernel,
    dispatcher: Dispatcher,
    name: string,
    readonly pin: number,
    saved: SavedLine | undefined,
  ) {
    super(kernel, dispatcher, name);
    if (!saved) return;
    this.fired = saved[2];
    this.unclaimed = saved[3];
    this.overflowed = saved[4];
    this.longestWaitMicros = saved[5];
    this.longestHandlerMicros = saved[6];
    if (kernel.lastExit === "sleep" && saved[1] >= 0) this.asleep = saved;
  }

  /** Whether an edge to `level` calls the handlers. */
  wants(level: Level): boolean {
    return level !== this.ignoredLevel;
  }

  save(): SavedLine {
    const owedEdge = this.handles.reduce((latest, handle) => Math.max(latest, handle.owedEdge ?? -1), -1);
    return [
      this.owner,
      this.inUse ? this.level : -1,
      this.fired,
      this.unclaimed,
      this.overflowed,
      this.longestWaitMicros,
      this.longestHandlerMicros,
      owedEdge % 2,
      this.pin,
    ];
  }

  override isPendingFor(handle: Claimant): boolean {
    return this.isLevelTriggered() ? this.isActive() : super.isPendingFor(handle);
  }

  /** A level that is active now is served again whenever there is someone new to hear it. */
  override reroute(): void {
    super.reroute();
    if (this.needsService()) this.kernel.scheduler.after(this, LEVEL_PAUSE_MICROS);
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
    if (this.needsService()) this.inject(this.ignoredLevel ? 0 : 1, this.kernel.clock.nowMicros());
  }

  override handler(level: Level, atMicros: number): unknown {
    if (!this.isLevelTriggered()) return super.handler(level, atMicros);
    const outcome = this.isActive() ? super.handler(level, atMicros) : NOT_SERVED;
    const { handles } = this;
    // A level needs no memory: it is there or not when the handle is unmasked.
    for (let at = 0; at < handles.length; at++) handles[at].owedEdge = -1;
    this.servicesOfLevel = this.needsService() ? (this.servicesOfLevel ?? 0) + 1 : 0;
    if (this.servicesOfLevel === MAX_SERVICES_OF_ONE_LEVEL) {
      this.servicesOfLevel = 0;
      this.shutDown("its level never clears");
    } else if (this.servicesOfLevel > 0) this.kernel.scheduler.after(this, LEVEL_PAUSE_MICROS);
    return outcome;
  }

  protected connect(afterStorm: boolean): void {
    const { kernel, asleep } = this;
    const level = kernel.hal.pins.watch(this.pin, this);
    if (!this.isLevelTriggered()) {
      if (asleep) this.replay(asleep);
      const followed = afterStorm || (asleep && this.wakes);
      if (followed && level !== this.level) this.inject(level, kernel.clock.nowMicros());
    }
    if (asleep) this.asleep = undefined;
    if (this.wakes) kernel.awaitsWakeSource?.reconsider();
    this.level = level;
  }

  protected disconnect(): void {
    this.kernel.hal.pins.unwatch(this.pin);
  }

  private replay(asleep: SavedLine): void {
    const { hal, wokeAtMicros } = this.kernel;
    const owedLevel = asleep[7];
    if (owedLevel >= 0) this.inject(owedLevel as Level, wokeAtMicros);
    this.level = asleep[1] as Level;
    if (this.wakes && hal.power.bootCause.pins.includes(this.pin)) this.inject(this.level ? 0 : 1, wokeAtMicros);
  }

  private needsService(): boolean {
    return this.isLevelTriggered() && !this.shutOff && this.isActive() && !this.handles.every(isMuted);
  }

  private isActive(): boolean {
    return this.kernel.hal.pins.read(this.pin) !== this.ignoredLevel;
  }
}

function isMuted(handle: Claimant): boolean | undefined {
  return handle.muted;
}
