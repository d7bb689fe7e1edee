/** Which state the system is in, and all that a change of state sets off. The states themselves say where events lead. */
import type { DeviceManager } from "../devices/device-manager.js";
import type { Ceiling } from "../devices/governed-node.js";
import { PowerError } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { Listeners } from "../kernel/listeners.js";
import type { SavedPolicy, Snapshot } from "../kernel/snapshot.js";
import type { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { WakeRequest } from "../sleep/wake-request.js";
import type { PolicyNotification, PowerSource, TimeoutName } from "./api.js";
import { CeilingSequencer } from "./ceiling-sequencer.js";
import { StateFlags } from "./constants.js";
import { IdleTimers } from "./idle-timers.js";
import type { PolicyEvent, PowerState, StateContext } from "./power-state.js";
import type { StateTable } from "./state-table.js";

export const OFF_FLAGS = StateFlags.off | StateFlags.critical;
const SHUTDOWN_FLAGS = OFF_FLAGS | StateFlags.reset;
export const DOWN_FLAGS = SHUTDOWN_FLAGS | StateFlags.suspend;
/** States that hand on to each other this often in one go are taken to do so for ever. */
const MAX_CHAIN = 16;
/** After a refusal `resuming` waits this long, or it would try again at once and without end. */
const REFUSAL_PAUSE_MICROS = 15_000_000;

const PERSON_EVENTS: readonly PolicyEvent[] = Object.freeze(["activity", "app-button", "power-button"]);

export interface MachineHost {
  readonly supply: { readonly source: PowerSource; readonly starved: boolean };
  onState(state: PowerState): void;
}

export class StateMachine implements StateContext {
  current: PowerState;
  /** Whether this boot carries on from a sleeping or off state. */
  declare restored?: boolean;
  unattendedCount = 0;
  message = 0;
  data = 0;
  readonly timers: IdleTimers;
  readonly listeners: Listeners<PolicyNotification>;
  private readonly sequencer: CeilingSequencer;
  /** Set from the first request until the chain of transitions ends, and so during boot. */
  private switching = true;
  private next: PowerState | undefined = undefined;
  private hold: Hold | undefined = undefined;
  private sinceMicros: number;
  private readonly microsByState: SavedPolicy["microsByState"];
  /** The sleeping state that `resuming` interrupted, and when its own timeout runs out. */
  private interrupted: { readonly state: PowerState; readonly dueMicros: number } | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly sleep: SleepManager,
    private readonly devices: DeviceManager,
    readonly table: StateTable,
    private readonly host: MachineHost,
  ) {
    const saved = kernel.retained.saved.policy;
    this.current = this.savedState() ?? table.get("on");
    this.sinceMicros = saved?.sinceMicros ?? kernel.clock.nowMicros();
    this.microsByState = saved?.microsByState ?? [];
    this.timers = new IdleTimers(kernel, this);
    this.listeners = new Listeners(kernel);
    this.sequencer = new CeilingSequencer(devices, table);
    kernel.retained.savers.push(this);
    sleep.sleepers.push(this);
  }

  /** Once the application has registered its states. `first` is one that boot itself calls for. */
  start(first: PowerState | undefined): void {
    const slept = this.savedState();
    const dueMicros = this.kernel.retained.saved.policy?.dueMicros || Infinity;
    this.switching = false;
    this.restored = slept !== undefined;
    if (slept) {
      // The state goes on from before the boot: it is not entered again.
      this.current = slept;
      this.timers.enter(slept, dueMicros);
    }
    const next = first ?? this.next ?? (slept ? undefined : this.table.get("on"));
    if (next && next !== slept) return this.switchTo(next, !slept);
    if (this.current.flags & StateFlags.suspend) return this.switchTo(this.table.get("resuming"), false);
    this.settle(this.current);
  }

  timeoutMicros(name: TimeoutName): number {
    return this.table.timeoutMicros(this.host.supply.source, name);
  }

  handle(event: PolicyEvent): void {
    const { current } = this;
    try {
      const next = current.onEvent(event, this);
      if (next === undefined) return;
      // `resuming` answers a person only where the sleep that it interrupted would have.
      if (PERSON_EVENTS.includes(event) && this.interrupted && !this.interrupted.state.onEvent(event, this)) return;
      this.enter(next === "suspend" && this.interrupted ? this.interrupted.state : this.table.get(next));
    } catch (error) {
      this.kernel.report(`state ${current.name}`, error);
    }
  }

  enter(state: PowerState): void {
    if (this.host.supply.starved && !(state.flags & OFF_FLAGS)) return;
    if (this.switching) this.next = state;
    else if (state.name !== this.current.name) this.switchTo(state, false);
  }

  stayAwake(): void {
    this.hold = this.sleep.keep(`state ${this.current.name}`, "the system is awake");
  }

  /** The ceilings, or the state's class, have changed. */
  reapply(): void {
    if (this.restored === undefined) this.current = this.savedState() ?? this.current;
    if (this.switching) return;
    this.current = this.table.get(this.current.name);
    this.sequencer.applyAtOnce(this.current, this.modeOf(this.current));
  }

  /** Brings the totals up to now. */
  timeInStates(): SavedPolicy["microsByState"] {
    const { name } = this.current;
    const totals = this.microsByState;
    const { sinceMicros } = this;
    let at = 0;
    while (at < totals.length && totals[at][0] !== name) at++;
    (totals[at] ??= [name, 0])[1] += (this.sinceMicros = this.kernel.clock.nowMicros()) - sinceMicros;
    return totals;
  }

  prepareSleep(request: WakeRequest): void {
    request.wakeAt(this.timers.dueMicros);
  }

  saveTo(snapshot: Snapshot): void {
    const { sinceMicros, microsByState } = this;
    // After a crash in `resuming`, it is the sleep that goes on.
    const { state, dueMicros } = this.interrupted ?? { state: this.current, dueMicros: this.timers.ownDueMicros };
    snapshot.policy = {
      state: state.name,
      dueMicros: dueMicros < Infinity ? dueMicros : 0,
      sinceMicros,
      microsByState,
    };
  }

  /** The sleeping or off state that the last run ended in. */
  private savedState(): PowerState | undefined {
    const name = this.kernel.lastExit && this.kernel.retained.saved.policy?.state;
    return name
      ? this.table.states.find((state) => state.name === name && state.flags & (OFF_FLAGS | StateFlags.suspend))
      : undefined;
  }

  /** Devices follow only the last state of a chain, so one that is merely passed through switches nothing on. */
  private switchTo(first: PowerState, isFirstOfBoot: boolean): void {
    const origin = this.current;
    this.devices.batch(() => {
      this.runChain(first, isFirstOfBoot);
      this.settle(origin);
    });
  }

  private runChain(first: PowerState, isFirstOfBoot: boolean): void {
    this.switching = true;
    let steps = 0;
    for (let state: PowerState | undefined = first; state; state = this.next) {
      this.next = undefined;
      if (++steps > MAX_CHAIN) {
        this.kernel.report("policy", new PowerError("cycle", `States keep handing on, now to ${state.name}`));
        break;
      }
      const fresh = isFirstOfBoot && steps === 1;
      if (fresh || state.name !== this.current.name) this.change(fresh ? undefined : this.current, state);
    }
    this.switching = false;
  }

  private change(from: PowerState | undefined, to: PowerState): void {
    const { kernel, timers, interrupted } = this;
    const fromName = from?.name ?? "";
    const wasAsleep = from !== undefined && (from.flags & StateFlags.suspend) !== 0;
    if (from?.leave) kernel.call(`state ${fromName}`, () => from.leave?.(to.name), undefined, undefined);
    if (from) this.timeInStates();
    this.current = to;
    this.interrupted =
      wasAsleep && to.name === "resuming" ? { state: from, dueMicros: timers.ownDueMicros } : undefined;
    timers.enter(to, interrupted?.state === to ? interrupted.dueMicros : undefined);
    if (to.flags & StateFlags.unattended) timers.restartSuspend();
    if (to.flags & DOWN_FLAGS) {
      this.unattendedCount = 0;
      if (!interrupted) this.sleep.restartBreakEven();
    }
    kernel.log("state", to.name, fromName);
    if (to.enter) kernel.call(`state ${to.name}`, () => to.enter?.(fromName), undefined, undefined);
    this.listeners.emit({ kind: "transition", state: to.name, flags: to.flags, from: fromName });
    if (wasAsleep && !(to.flags & DOWN_FLAGS)) this.listeners.emit({ kind: "resume", from: fromName });
  }

  private settle(origin: PowerState): void {
    const { current, sleep, hold } = this;
    const { flags } = current;
    const endsWhenQuiet = flags & DOWN_FLAGS || current.transitions.quiet !== undefined;
    if (endsWhenQuiet) this.hold = undefined;
    else this.stayAwake();
    hold?.close();
    sleep.setOff((flags & SHUTDOWN_FLAGS) !== 0);
    sleep.reconsider();
    const mode = this.modeOf(current);
    if (mode === "awake" || current === origin) this.sequencer.applyAtOnce(current, mode);
    else this.sequencer.applyInOrder(current, mode, (device, error) => this.turnBack(origin, device, error));
    this.host.onState(current);
  }

  private modeOf({ flags }: PowerState): Ceiling["mode"] {
    if (flags & SHUTDOWN_FLAGS) return this.host.supply.starved ? "critical" : "off";
    return flags & StateFlags.suspend ? "suspend" : "awake";
  }

  private turnBack(origin: PowerState, device: string, error: unknown): void {
    const state = this.current.name;
    const pause = this.sleep.keep(device, `refused ${state}`, "work");
    pause.expireBy(pause.sinceMicros + REFUSAL_PAUSE_MICROS);
    this.enter(origin.flags & DOWN_FLAGS ? this.table.get("resuming") : origin);
    this.listeners.emit({ kind: "refused", state, device, error });
  }
}
