/** The three idle timeouts and the state's own, which run side by side behind one deadline. */
import type { Kernel } from "../kernel/kernel.js";
import { Timed } from "../kernel/scheduler.js";
import type { TimeoutName } from "./api.js";
import type { PolicyEvent, PowerState } from "./power-state.js";

/** In the order that settles a tie. */
const EVENTS: readonly PolicyEvent[] = Object.freeze([
  "suspend-timeout",
  "timeout",
  "backlight-timeout",
  "user-idle-timeout",
]);
const SETTINGS: readonly TimeoutName[] = Object.freeze(["suspend", "resuming", "backlight", "userIdle"]);
const SUSPEND = 0;
const OWN = 1;

export interface TimerHost {
  timeoutMicros(name: TimeoutName): number;
  handle(event: PolicyEvent): void;
}

export class IdleTimers extends Timed {
  private readonly dues = [Infinity, Infinity, Infinity, Infinity];
  private state: PowerState | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly host: TimerHost,
  ) {
    super();
  }

  get owner(): string {
    return "policy";
  }

  get ownDueMicros(): number {
    return this.dues[OWN];
  }

  /** The event that the deadline is for. */
  get nextEvent(): PolicyEvent {
    return EVENTS[this.dues.indexOf(Math.min(...this.dues))];
  }

  /** A timeout that also ran in the last state goes on from where it was. */
  enter(state: PowerState, ownDueMicros?: number): void {
    this.state = state;
    const { dues } = this;
    for (let timer = 0; timer < dues.length; timer++) {
      const dueMicros = this.dueFromNow(timer);
      if (timer === OWN) dues[timer] = ownDueMicros ?? dueMicros;
      else dues[timer] = dueMicros < Infinity ? Math.min(dues[timer], dueMicros) : Infinity;
    }
    this.arm();
  }

  restartAll(): void {
    for (let timer = 0; timer < this.dues.length; timer++) if (timer !== OWN) this.dues[timer] = this.dueFromNow(timer);
    this.arm();
  }

  restartSuspend(): void {
    this.dues[SUSPEND] = this.dueFromNow(SUSPEND);
    this.arm();
  }

  onDeadline(): void {
    const event = this.nextEvent;
    this.dues[EVENTS.indexOf(event)] = Infinity;
    this.arm();
    this.host.handle(event);
  }

  private dueFromNow(timer: number): number {
    const { state } = this;
    if (!state) return Infinity;
    let micros = timer === OWN ? Math.round(state.timeoutMillis * 1000) : 0;
    const applies = timer === OWN ? !micros && state.name === "resuming" : state.transitions[EVENTS[timer]];
    if (applies) micros = this.host.timeoutMicros(SETTINGS[timer]);
    return micros > 0 ? this.kernel.clock.nowMicros() + micros : Infinity;
  }

  private arm(): void {
    this.kernel.scheduler.at(this, Math.min(...this.dues));
  }
}
