/** One interrupt line: its enabled handles, its waiting edges, its counters and its storm guard. */
import { EDGES_PER_PIN, type Level } from "../../hal/hal.js";
import type { Trigger } from "../board.js";
import { PowerError } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { including, NONE, without } from "../kernel/lists.js";
import { Timed } from "../kernel/scheduler.js";
import type { InterruptHandler, LineCounters } from "./api.js";
import { HIGH_LEVEL_PRIORITY, type Dispatcher, type Job } from "./dispatcher.js";

export const DEFAULT_EDGES_PER_SECOND = 2000;
const MAX_UNCLAIMED_IN_A_ROW = 100;
const FIRST_BACK_OFF_MICROS = 100_000;
const MAX_BACK_OFF_MICROS = 300_000_000;
/** A line that behaves for this long starts again from the first back-off. */
const FORGIVEN_MICROS = 60_000_000;
/** A full delivery, and the two edges that stand in for an overflow. */
const QUEUE_LENGTH = EDGES_PER_PIN + 2;

/** What a line needs of a handle. */
export interface Claimant {
  readonly owner: string;
  readonly trigger: Trigger;
  readonly priority: number;
  readonly handler: InterruptHandler<unknown, unknown> | undefined;
  readonly first: unknown;
  readonly second: unknown;
  /** Masked, or disabled since this round began. */
  readonly muted: boolean;
  /** An edge that came while it was muted, packed, or -1. */
  owedEdge: number;
}

/** One number holds a level and a time, so that queueing an edge allocates nothing. Exact for 140 years. */
export function packEdge(level: Level, atMicros: number): number {
  return atMicros * 2 + level;
}

export abstract class Line extends Timed implements Job {
  handles: readonly Claimant[] = NONE;
  priority = 1;
  nextJob: Job | undefined | null = null;
  level: Level = 0;
  shutOff = false;
  fired = 0;
  unclaimed = 0;
  overflowed = 0;
  longestWaitMicros = 0;
  longestHandlerMicros = 0;
  /** The level that the trigger does not want, or -1. */
  protected ignoredLevel = -1;
  /** The line's name when its handlers are high-level. */
  private highLevel: string | undefined = undefined;
  private readonly queue = new Array<number>(QUEUE_LENGTH).fill(0);
  private queued = 0;
  private credit = 0;
  private creditMicros = -Infinity;
  private unclaimedInARow = 0;
  private backOffMicros = 0;
  private retriedMicros = 0;

  constructor(
    protected readonly kernel: Kernel,
    protected readonly dispatcher: Dispatcher,
    readonly owner: string,
    private readonly edgesPerSecond: number,
  ) {
    super();
  }

  /** Turn the line on and off in hardware. */
  protected abstract connect(afterStorm: boolean): void;
  protected abstract disconnect(): void;

  /** Whether the line would interrupt `handle` now if it could. */
  isPendingFor(handle: Claimant): boolean {
    return handle.owedEdge >= 0 || this.queued > 0;
  }

  counters(): LineCounters {
    const { owner: name, fired, unclaimed, overflowed, longestWaitMicros, longestHandlerMicros, shutOff } = this;
    return { name, fired, unclaimed, overflowed, longestWaitMicros, longestHandlerMicros, shutOff };
  }

  add(handle: Claimant): void {
    const { trigger } = handle;
    const highLevel = handle.priority >= HIGH_LEVEL_PRIORITY ? this.owner : undefined;
    const other = this.handles[0];
    if (other && (other.trigger !== trigger || this.highLevel !== highLevel)) {
      const reason = other.trigger === trigger ? "only one is high-level" : "their triggers differ";
      throw new PowerError("invalid-state", `${handle.owner} cannot share a line with ${other.owner}: ${reason}`);
    }
    this.highLevel = highLevel;
    this.ignoredLevel = trigger === "both" ? -1 : trigger === "rising" || trigger === "high" ? 0 : 1;
    this.setHandles(including(this.handles, handle));
    try {
      if (!other && !this.shutOff) this.connect(false);
    } catch (error) {
      this.handles = NONE;
      throw error;
    }
  }

  remove(handle: Claimant): void {
    if (this.handles.length === 1) {
      if (!this.shutOff) this.disconnect();
      this.queued = 0;
    }
    this.setHandles(without(this.handles, handle));
  }

  /** Serves what was held back from a handle that is no longer muted. */
  catchUp(): void {
    this.dispatcher.request(this);
  }

  onEdge(level: Level, atMicros: number): void {
    this.level = level;
    if (--this.credit < 0 && this.exceedsRate(atMicros)) return;
    if (level === this.ignoredLevel) return;
    if (this.highLevel) return this.serve(this.handles, level, atMicros);
    this.enqueue(level, atMicros);
  }

  /** Queues an edge that the framework knows of but that no ISR reported. */
  inject(level: Level, atMicros: number): void {
    this.level = level;
    if (level === this.ignoredLevel) return;
    this.enqueue(level, atMicros);
    this.dispatcher.request(this);
  }

  run(): void {
    const handles = this.handles;
    for (let index = 0; index < handles.length; index++) {
      const handle = handles[index];
      const edge = handle.owedEdge;
      if (edge < 0 || handle.muted) continue;
      handle.owedEdge = -1;
      this.servePacked([handle], edge);
    }
    if (this.queued === 0) return;
    // One edge a turn, so that a higher priority which its handler makes ready runs before the next.
    const edge = this.queue[0];
    if (--this.queued > 0) {
      this.queue.copyWithin(0, 1);
      if (this.nextJob === null) this.dispatcher.insert(this);
    }
    this.servePacked(this.handles, edge);
  }

  /** The retry after a storm. */
  onDeadline(): void {
    this.shutOff = false;
    this.retriedMicros = this.kernel.clock.nowMicros();
    this.creditMicros = -Infinity;
    this.credit = this.unclaimedInARow = 0;
    this.kernel.log("interrupt", this.owner, "retry");
    if (this.handles.length > 0) this.connect(true);
  }

  shutDown(reason: string): void {
    const { kernel } = this;
    if (this.shutOff || this.handles.length === 0) return;
    const forgiven = kernel.clock.nowMicros() - this.retriedMicros > FORGIVEN_MICROS;
    const doubledMicros = Math.min(2 * this.backOffMicros, MAX_BACK_OFF_MICROS);
    this.backOffMicros = (!forgiven && doubledMicros) || FIRST_BACK_OFF_MICROS;
    this.shutOff = true;
    kernel.scheduler.after(this, this.backOffMicros);
    kernel.log("interrupt", this.owner, `storm: ${reason}`);
    kernel.call(this.owner, () => this.disconnect(), undefined, undefined);
  }

  protected serve(handles: readonly Claimant[], level: Level, atMicros: number): void {
    const kernel = this.kernel;
    const startMicros = kernel.clock.nowMicros();
    let called = false;
    let claimed = false;
    kernel.highLevel = this.highLevel;
    for (let index = 0; index < handles.length; index++) {
      const handle = handles[index];
      if (handle.muted) {
        handle.owedEdge = packEdge(level, atMicros);
        continue;
      }
      called = true;
      try {
        const result = handle.handler?.(level, atMicros, handle.first, handle.second);
        if (result !== false) claimed = true;
        if (typeof result === "object") kernel.contain(handle.owner, result);
      } catch (error) {
        kernel.highLevel = undefined;
        kernel.report(handle.owner, error);
        kernel.highLevel = this.highLevel;
      }
    }
    kernel.highLevel = undefined;
    if (called) this.count(atMicros, startMicros, claimed);
  }

  private count(atMicros: number, startMicros: number, claimed: boolean): void {
    this.fired++;
    this.longestWaitMicros = Math.max(this.longestWaitMicros, startMicros - atMicros);
    this.longestHandlerMicros = Math.max(this.longestHandlerMicros, this.kernel.clock.nowMicros() - startMicros);
    if (claimed) {
      this.unclaimedInARow = 0;
      return;
    }
    this.unclaimed++;
    if (++this.unclaimedInARow >= MAX_UNCLAIMED_IN_A_ROW) this.shutDown("nobody claims it");
  }

  private enqueue(level: Level, atMicros: number): void {
    if (this.queued === QUEUE_LENGTH) {
      // The newest edge replaces the one before it, so that the last call still has the true level.
      this.overflowed++;
      this.queued--;
    }
    this.queue[this.queued++] = packEdge(level, atMicros);
    if (this.nextJob === null) this.dispatcher.insert(this);
  }

  private servePacked(handles: readonly Claimant[], edge: number): void {
    const level = (edge & 1) as Level;
    this.serve(handles, level, (edge - level) / 2);
  }

  private setHandles(handles: readonly Claimant[]): void {
    this.handles = handles;
    this.priority = handles.reduce((highest, handle) => Math.max(highest, handle.priority), 1);
  }

  /** Called once a burst's credit is spent, so that an ordinary edge pays for one decrement and no clock. */
  private exceedsRate(atMicros: number): boolean {
    const burst = Math.max(EDGES_PER_PIN, Math.ceil(this.edgesPerSecond / 10));
    if ((atMicros - this.creditMicros) * this.edgesPerSecond < burst * 1e6) {
      this.shutDown(`over ${this.edgesPerSecond} edges a second`);
      return true;
    }
    this.credit = burst;
    this.creditMicros = atMicros;
    return false;
  }
}
