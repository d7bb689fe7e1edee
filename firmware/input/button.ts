/** Buttons: the power button with its two long holds, and application buttons. */
import type { ButtonConfig } from "../board.js";
import type { Listeners } from "../kernel/listeners.js";
import { Timed } from "../kernel/scheduler.js";
import { PolicyMessage, StateFlags } from "../policy/constants.js";
import type { PowerPolicy } from "../policy/power-policy.js";
import type { PolicyEvent } from "../policy/power-state.js";
import { OFF_FLAGS } from "../policy/state-machine.js";
import type { Hold } from "../sleep/hold.js";
import { Contact, type InputServices } from "./contact.js";

const UNREPORTED = 2;

/** 2 with the screen on, 1 with it off but the system in use, and 0 otherwise. */
function wakefulness(flags: number): number {
  return flags & (StateFlags.on | StateFlags.userIdle) ? 2 : flags & StateFlags.idle ? 1 : 0;
}

/** One press. It keeps the chip in light sleep, where the release costs no boot, until the button counts as stuck. */
class Press extends Timed {
  private readonly hold: Hold;
  private longHold: PolicyEvent | undefined;
  private readonly flagsBefore: number;

  constructor(
    private readonly services: InputServices,
    private readonly policy: PowerPolicy,
    readonly owner: string,
    isPower: boolean,
    private readonly atMicros: number,
  ) {
    super();
    const { scheduler, board } = services.kernel;
    const { holdForOnMicros, holdForOffMicros, stuckMicros } = board.policy;
    const off = (policy.flags & OFF_FLAGS) !== 0;
    this.hold = services.sleep.keep(owner, "held down");
    this.flagsBefore = policy.flags;
    this.longHold = isPower ? (off ? "hold-for-on" : "hold-for-off") : undefined;
    scheduler.at(this, atMicros + (isPower ? (off ? holdForOnMicros : holdForOffMicros) : stuckMicros));
  }

  onDeadline(): void {
    const { longHold, policy } = this;
    const { scheduler, board } = this.services.kernel;
    if (!longHold) return this.end();
    this.longHold = undefined;
    scheduler.at(this, this.atMicros + board.policy.stuckMicros);
    // One press switches on or off, never both.
    if (wakefulness(policy.flags) <= wakefulness(this.flagsBefore)) policy.machine.handle(longHold);
  }

  end(): void {
    this.services.kernel.scheduler.cancel(this);
    this.hold.close();
  }
}

export class Button extends Contact {
  declare readonly config: ButtonConfig;
  /** False for a press that began before power-up or while the system was off: it gets no release either. */
  private reported: boolean;
  private press: Press | undefined = undefined;

  constructor(
    services: InputServices,
    config: ButtonConfig,
    savedState: number | undefined,
    private readonly policy: PowerPolicy,
    private readonly listeners: Listeners<string, boolean>,
  ) {
    super(services, config, savedState);
    this.reported = savedState === 1;
  }

  override get state(): number {
    return this.active && !this.reported ? UNREPORTED : super.state;
  }

  /** The wake proves that the button moved, even if it has moved back during the boot. */
  start(): void {
    const { hal, wokeAtMicros } = this.services.kernel;
    // A system that starts afresh is on already, and the press that started it must not suspend it.
    if (!this.policy.machine.restored) this.active ||= this.line.level === this.config.activeLevel;
    else if (hal.power.bootCause.pins.includes(this.config.pin)) {
      this.active = !this.active;
      this.onChange(wokeAtMicros);
    }
    const { level } = this.line;
    if ((level === this.config.activeLevel) !== this.active) this.handler(level, hal.clock.nowMicros());
  }

  /** Or a stuck button could never wake the chip again. */
  protected wakesOnRelease(): boolean {
    return true;
  }

  protected wakesFromOff(): boolean {
    return this.config.role === "power";
  }

  protected onChange(atMicros: number): void {
    const { active, name, policy, services } = this;
    const isPower = this.config.role === "power";
    this.press?.end();
    this.press = active ? new Press(services, policy, name, isPower, atMicros) : undefined;
    if (active) this.reported = isPower || !(policy.flags & OFF_FLAGS);
    if (!this.reported) return;
    services.kernel.log("button", name, active ? "down" : "up");
    if (isPower) policy.notify(active ? PolicyMessage.powerButtonPressed : PolicyMessage.suspendKeyReleased);
    else if (active) policy.notify(PolicyMessage.appButtonPressed);
    this.listeners.emit(name, active);
  }
}
