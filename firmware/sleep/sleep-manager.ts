/** Keeps the holds, allows or forbids light sleep, and enters deep sleep when nothing stands in the way. */
import type { Closable } from "../../hal/hal.js";
import { messageOf, PowerError, requireName, requireOneOf, toMicros } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { including, NONE, without } from "../kernel/lists.js";
import { Timed } from "../kernel/scheduler.js";
import type { CrashRecord, Snapshot } from "../kernel/snapshot.js";
import type { AwakeReason, HoldOptions, Sleep, WakeEvent } from "./api.js";
import type { CrashGuard } from "./crash-guard.js";
import { breakEvenMicros, chooseDepth, depthWithin } from "./depth.js";
import { Hold, type HoldKind, type HoldRegistry } from "./hold.js";
import { WakeRequest, type Sleeper } from "./wake-request.js";

/** How long work in hand may delay `off` or a reboot. */
const SHUTDOWN_GRACE_MICROS = 2_000_000;
/** A deadline this close is work in hand, such as a level interrupt between two services. */
const IMMINENT_MICROS = 2000;
const FIRST_RECHECK_MICROS = 60_000_000;
const RECHECK_WATCH_MILLIS = 250;

export interface SleepGovernor {
  /** No work is in hand. Returns true if it has started some. */
  onQuiet(): boolean;
  /** An alarm is about to run. */
  onAlarm(): void;
}

class Delay extends Hold {
  resolve?: () => void;

  override onDeadline(): void {
    this.close();
    this.resolve?.();
  }
}

export class SleepManager extends Timed implements Sleep, HoldRegistry {
  readonly sleepers: Sleeper[] = [];
  governor: SleepGovernor | undefined = undefined;
  /** When the wait for the break-even time began. */
  private idleSinceMicros: number;
  private restless: boolean;
  /** While the system shuts down, when its holds run out. */
  private shutdownMicros = Infinity;
  private holds: readonly Hold[] = NONE;
  private lightSleepAllowed = false;
  /** Sleeps in a row that needed a timer to look at something. */
  private rechecks: number;
  /** Why the chip is in light sleep although nothing holds it. */
  private obstacle: readonly [owner: string, reason: string] | undefined = undefined;

  constructor(
    readonly kernel: Kernel,
    private readonly crashGuard: CrashGuard,
    readonly wake: WakeEvent,
  ) {
    super();
    const saved = kernel.lastExit === "sleep" ? kernel.retained.saved.sleep : undefined;
    const sleptMicros = wake.atMicros - (kernel.retained.saved.nowMicros ?? 0);
    this.restless = wake.sources.length > 0 && sleptMicros < breakEvenMicros(kernel.board.sleep);
    this.idleSinceMicros = saved && !this.restless ? saved[0] : kernel.clock.nowMicros();
    this.rechecks = saved?.[1] ?? 0;
    kernel.retained.savers.push(this);
  }

  get owner(): string {
    return "sleep";
  }

  get lastCrash(): CrashRecord | undefined {
    return this.crashGuard.lastCrash;
  }

  get off(): boolean {
    return this.shutdownMicros < Infinity;
  }

  start(): void {
    // A line that was too noisy to arm gets time to show whether it still is.
    if (this.rechecks > 0 && this.wake.timer) void this.delay("recheck", RECHECK_WATCH_MILLIS);
    this.reconsider();
  }

  hold(owner: string, { allows = "idle", expiresAfterMillis }: HoldOptions = {}): Closable {
    this.admit("hold", owner);
    requireOneOf(`What ${owner} allows`, allows, ["idle", "light-sleep"]);
    const micros = expiresAfterMillis === undefined ? Infinity : toMicros(`The hold of ${owner}`, expiresAfterMillis);
    const hold = new Hold(this, owner, "hold", allows, "work");
    hold.expireBy(hold.sinceMicros + micros);
    return hold;
  }

  limitLatency(owner: string, maxMicros: number): Closable {
    this.admit("limitLatency", owner);
    if (!(maxMicros >= 0)) throw new PowerError("invalid-argument", `The latency of ${owner} must be 0 or more`);
    const allows = depthWithin(maxMicros, this.kernel.board.sleep);
    return new Hold(this, owner, `must wake within ${maxMicros} us`, allows, "latency");
  }

  delay(owner: string, millis: number): Promise<void> {
    this.admit("delay", owner);
    const micros = toMicros(`The delay of ${owner}`, millis);
    const delay = new Delay(this, owner, "delay", "light-sleep", "work");
    delay.expireBy(delay.sinceMicros + micros);
    return new Promise((resolve) => (delay.resolve = resolve));
  }

  /** The framework's own holds, which allow light sleep. */
  keep(owner: string, reason: string, kind: HoldKind = "essential"): Hold {
    return new Hold(this, owner, reason, "light-sleep", kind);
  }

  whyAwake(): AwakeReason[] {
    const nowMicros = this.kernel.clock.nowMicros();
    const reasons: AwakeReason[] = [];
    for (const depth of ["idle", "light-sleep"] as const) {
      for (const { owner, reason, allows, sinceMicros } of this.holds) {
        if (allows === depth) reasons.push({ owner, reason, allows, forMicros: nowMicros - sinceMicros });
      }
    }
    if (reasons.length > 0 || !this.obstacle) return reasons;
    const [owner, reason] = this.obstacle;
    return [{ owner, reason, allows: "light-sleep", forMicros: nowMicros - this.idleSinceMicros }];
  }

  add(hold: Hold): void {
    this.holds = including(this.holds, hold);
    if (hold.allows === "idle" || this.off) this.reconsider();
  }

  remove(hold: Hold): void {
    this.holds = without(this.holds, hold);
    this.reconsider();
  }

  /** A person has been using the device until now. */
  restartBreakEven(): void {
    this.idleSinceMicros = this.kernel.clock.nowMicros();
    this.restless = false;
  }

  setOff(off: boolean): void {
    if (off === this.off) return;
    this.shutdownMicros = off ? this.kernel.clock.nowMicros() + SHUTDOWN_GRACE_MICROS : Infinity;
    this.reconsider();
  }

  /** Something that bears on sleep has changed. The decision waits a turn, for whatever that change sets off. */
  reconsider(): void {
    const allowed = !this.holds.some(forbidsLightSleep);
    if (allowed !== this.lightSleepAllowed) this.kernel.hal.power.allowLightSleep((this.lightSleepAllowed = allowed));
    if (!this.holds.some(isWork)) this.kernel.scheduler.after(this, 0);
    else if (this.off) this.kernel.scheduler.at(this, this.shutdownMicros);
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.sleep = [this.idleSinceMicros, this.rechecks];
  }

  onDeadline(): void {
    const { scheduler, clock, board } = this.kernel;
    const nowMicros = clock.nowMicros();
    if (nowMicros >= this.shutdownMicros) for (const hold of this.holds) if (hold.kind === "work") hold.onDeadline();
    if (this.holds.some(isWork))
      return scheduler.at(this, nowMicros < this.shutdownMicros ? this.shutdownMicros : Infinity);
    const { next } = scheduler;
    if (next && next.dueMicros <= nowMicros + IMMINENT_MICROS) {
      return this.wait(next.owner, "has work due", next.dueMicros + 1);
    }
    if (this.governor?.onQuiet()) return this.reconsider();

    const request = new WakeRequest(this.off);
    for (const sleeper of this.sleepers) sleeper.prepareSleep(request);
    const { notBeforeMicros } = request;
    if (notBeforeMicros > nowMicros) return this.wait("interrupts", "a line is back from a storm", notBeforeMicros);
    const untilWakeMicros = request.dueMicros - nowMicros;
    const allowed = this.holds.every(allowsDeepSleep) ? "deep-sleep" : "light-sleep";
    const outlook = {
      allowed,
      untilWakeMicros,
      idleForMicros: nowMicros - this.idleSinceMicros,
      restless: this.restless,
    } as const;
    if (this.off || chooseDepth(outlook, board.sleep) === "deep-sleep") this.sleepDeeply(request, untilWakeMicros);
    else if (!board.sleep.deep) this.wait("board", "does not allow deep sleep", Infinity);
    else if (untilWakeMicros < breakEvenMicros(board.sleep))
      this.wait("next alarm", "is too near to pay for a boot", request.dueMicros);
    else {
      const payingMicros = allowed === "deep-sleep" ? this.idleSinceMicros + breakEvenMicros(board.sleep) : Infinity;
      this.wait("break-even", "deep sleep would not yet pay for a boot", payingMicros);
    }
  }

  private admit(call: string, owner: string): void {
    this.kernel.refuseAtHighLevel(call);
    requireName("A hold's owner", owner);
  }

  private wait(owner: string, reason: string, untilMicros: number): void {
    this.obstacle = [owner, reason];
    this.kernel.scheduler.at(this, untilMicros);
  }

  private sleepDeeply(request: WakeRequest, untilWakeMicros: number): void {
    const { hal, board, retained, clock } = this.kernel;
    const { rechecks } = this;
    try {
      if (retained.foreign) throw new PowerError("refused", "Retained memory holds a newer release's record");
      // Waking a boot early puts the alarm on time.
      const untilDueMicros = untilWakeMicros - board.sleep.bootMicros;
      const plan = request.plan(board.chip, untilDueMicros, FIRST_RECHECK_MICROS * 4 ** rechecks);
      this.rechecks = request.recheckWithinMicros < Infinity ? Math.min(rechecks + 1, 8) : 0;
      retained.save("sleep");
      hal.power.deepSleep(plan);
      this.wait("interrupts", "an event arrived during sleep entry", clock.nowMicros() + IMMINENT_MICROS);
    } catch (error) {
      const reason = messageOf(error);
      if (reason !== this.obstacle?.[1]) this.kernel.log("sleep", "refused", reason);
      this.wait("deep sleep refused", reason, Infinity);
      this.kernel.awaitsWakeSource = this;
    }
    this.rechecks = rechecks;
  }
}

function forbidsLightSleep(hold: Hold): boolean {
  return hold.allows === "idle";
}

function allowsDeepSleep(hold: Hold): boolean {
  return hold.allows === "deep-sleep";
}

function isWork(hold: Hold): boolean {
  return hold.kind !== "latency";
}
