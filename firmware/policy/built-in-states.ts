/** The default states. They hold no data of their own, so one frozen instance of each serves every boot. */
import { StateFlags } from "./constants.js";
import { AWAKE_TRANSITIONS, PowerState, type PolicyEvent, type StateContext, type Transitions } from "./power-state.js";

const { freeze } = Object;
const DARK = freeze({ backlight: "D4" } as const);
const ANY_BUTTON_WAKES: Transitions = freeze({ "power-button": "on", "app-button": "on", "hold-for-off": "off" });

class On extends PowerState {
  readonly name = "on";
  override readonly flags = StateFlags.on | StateFlags.backlightOn;
  override readonly transitions = freeze({
    ...AWAKE_TRANSITIONS,
    "backlight-timeout": "backlightoff",
    "user-idle-timeout": "useridle",
  });
}

class UserIdle extends PowerState {
  readonly name = "useridle";
  override readonly flags = StateFlags.userIdle;
  override readonly ceiling = "D2";
  override readonly classCeilings = DARK;
}

class BacklightOff extends PowerState {
  readonly name = "backlightoff";
  override readonly flags = StateFlags.on;
  override readonly basedOn = "on";
  override readonly classCeilings = DARK;
  override readonly requestable = false;
  override readonly transitions = freeze({ ...AWAKE_TRANSITIONS, "user-idle-timeout": "useridle" });
}

class ScreenOff extends PowerState {
  readonly name = "screenoff";
  override readonly flags = StateFlags.idle;
  override readonly ceiling = "D4";
  override readonly transitions = freeze({ ...ANY_BUTTON_WAKES, "suspend-timeout": "suspend" });
}

class Unattended extends PowerState {
  readonly name = "unattended";
  override readonly flags = StateFlags.unattended;
  override readonly basedOn = "on";
  override readonly classCeilings = freeze({ ...DARK, display: "D4", audio: "D4" } as const);
  override readonly requestable = false;
  override readonly transitions = freeze({ ...ANY_BUTTON_WAKES, "suspend-timeout": "suspend" });

  /** The suspend timeout ends it whatever the count, so that a forgotten request cannot drain the battery. */
  override onEvent(event: PolicyEvent, { unattendedCount }: StateContext): string | undefined {
    return event === "unattended-end" && unattendedCount === 0 ? "suspend" : this.transitions[event];
  }
}

class Resuming extends PowerState {
  readonly name = "resuming";
  /** So that a wake for an alarm leaves every device as it slept. */
  override readonly basedOn = "suspend";
  override readonly requestable = false;
  override readonly transitions = freeze({
    ...ANY_BUTTON_WAKES,
    activity: "on",
    "unattended-start": "unattended",
    quiet: "suspend",
    timeout: "suspend",
    "backlight-timeout": "suspend",
    "user-idle-timeout": "suspend",
    "suspend-timeout": "suspend",
  });
}

class Suspend extends PowerState {
  readonly name = "suspend";
  override readonly flags = StateFlags.suspend;
  override readonly ceiling = "D3";
  override readonly transitions = freeze({
    ...ANY_BUTTON_WAKES,
    activity: "on",
    alarm: "resuming",
    "unattended-start": "unattended",
  });
}

class Restart extends PowerState {
  override readonly flags = StateFlags.reset;
  override readonly ceiling = "D4";
  override readonly transitions = freeze({});

  constructor(readonly name: string) {
    super();
  }
}

class Off extends PowerState {
  readonly name = "off";
  override readonly flags = StateFlags.off;
  override readonly ceiling = "D4";
  override readonly transitions = freeze({ "hold-for-on": "on" });
}

/** When a hint fits two equally well the earlier wins, so "reset" gives the reboot that loses nothing. */
export const BUILT_IN_STATES: readonly PowerState[] = freeze(
  [
    new On(),
    new UserIdle(),
    new BacklightOff(),
    new ScreenOff(),
    new Unattended(),
    new Resuming(),
    new Suspend(),
    new Restart("reboot"),
    new Restart("coldreboot"),
    new Off(),
  ].map((state) => freeze(state)),
);
