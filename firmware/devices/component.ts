/** One component of a device: its level, its driver's demand, and how idleness wears that demand down. */
import type { ComponentConfig, LevelConfig } from "../board.js";
import type { Kernel } from "../kernel/kernel.js";
import { Timed } from "../kernel/scheduler.js";
import type { SavedComponent } from "../kernel/snapshot.js";
import { valueAt } from "./levels.js";

export interface ComponentHost {
  readonly name: string;
  readonly kernel: Kernel;
  /** How long an on-demand device stays up, or undefined for one that follows the system state. */
  readonly lingerMicros: number | undefined;
  /** How much longer the cycle budget wants the device left on: 0, or Infinity for good. */
  powerOffDelayMicros(): number;
  reconsider(): void;
}

export class Component extends Timed {
  /** -1 while a component that has no off level has no supply either. */
  index: number;
  demand: number;
  /** Whether idleness, and not the driver, last set the demand. */
  declare idled?: boolean;
  /** Holds count as busy too. `busyCalls` is the part that `idle()` may take back. */
  busyCount = 0;
  declare busyCalls?: number;
  /** A level that the driver could not reach. It is not tried again until something changes. */
  declare failedIndex?: number;

  constructor(
    private readonly host: ComponentHost,
    readonly config: ComponentConfig,
  ) {
    super();
    this.index = this.unpoweredIndex;
    this.demand = host.lingerMicros === undefined ? this.top : 0;
  }

  get owner(): string {
    return this.host.name;
  }

  get levels(): readonly LevelConfig[] {
    return this.config.levels;
  }

  get top(): number {
    return this.config.levels.length - 1;
  }

  get unpoweredIndex(): number {
    return this.config.levels[0].value ? -1 : 0;
  }

  isPoweredAt(index: number): boolean {
    return index > this.unpoweredIndex;
  }

  nameAt(index: number): string {
    return this.config.levels[index]?.name ?? "unpowered";
  }

  get value(): number {
    return valueAt(this.config.levels, this.index);
  }

  /** Whatever raised it while its driver had it busy, only idleness after that may take it down again. */
  arriveAt(index: number): void {
    if (this.busyCalls && index > this.index) this.demand = Math.max(this.demand, index);
    this.index = index;
    if (this.heapIndex < 0) this.restartIdleTime();
  }

  setDemand(index: number): void {
    this.demand = index;
    this.idled &&= false;
    this.restartIdleTime();
  }

  /** Also calls off a lowering that idleness has asked for but that has not happened yet. */
  markBusy(): void {
    this.busyCount++;
    this.demand = Math.max(this.demand, this.index);
    this.restartIdleTime();
  }

  markIdle(delayMicros?: number): void {
    this.busyCount--;
    this.restartIdleTime(delayMicros);
  }

  restartIdleTime(delayMicros?: number): void {
    const { scheduler } = this.host.kernel;
    const idleMicros = delayMicros ?? this.config.levels[this.demand].idleMicros ?? this.host.lingerMicros;
    if (this.busyCount > 0 || this.index <= 0 || this.demand === 0 || idleMicros === undefined) scheduler.cancel(this);
    else scheduler.after(this, idleMicros);
  }

  save(): SavedComponent {
    return [this.index, this.demand, this.heapIndex < 0 ? 0 : this.dueMicros];
  }

  /** A busy count does not outlast the boot, so without a saved deadline the idle time starts afresh. */
  restore([index, demand, dueMicros]: SavedComponent): void {
    this.index = index;
    this.demand = demand;
    if (dueMicros > 0) this.host.kernel.scheduler.at(this, dueMicros);
    else this.restartIdleTime();
  }

  onDeadline(): void {
    const { host } = this;
    const stepwise = this.config.levels[this.demand].idleMicros !== undefined;
    const lower = stepwise ? this.demand - 1 : 0;
    const delayMicros = this.isPoweredAt(lower) ? 0 : host.powerOffDelayMicros();
    if (delayMicros > 0) return host.kernel.scheduler.after(this, delayMicros);
    this.demand = lower;
    this.idled = true;
    this.restartIdleTime();
    host.reconsider();
  }
}
