/** A key entry terminal: keys add to the entry, * erases one, and # accepts it with a beep. */
import { StateFlags, type System } from "dormouse-pm";
import { Backlight } from "./backlight.js";
import { Beeper } from "./beeper.js";
import { COLUMNS, Lcd } from "./lcd.js";
import { limitOnLowBattery } from "./low-battery.js";

export default function (system: System): void {
  const { devices } = system;
  const lcd = new Lcd(devices.get("display"), system.sleep);
  const backlight = devices.get("backlight");
  devices.get("display").attach(lcd);
  backlight.attach(new Backlight(backlight, system));
  limitOnLowBattery(system, backlight);
  takeEntries(system, lcd, new Beeper(devices.get("audio"), system));
  followLid(system);
}

function takeEntries(system: System, lcd: Lcd, beeper: Beeper): void {
  // Character codes, then zeros. A half-typed entry is still there after deep sleep.
  const kept = system.retained.array("entry", Uint8Array, COLUMNS);
  let entry = String.fromCharCode(...kept.filter(Boolean));
  lcd.show(0, entry);

  system.keypad.subscribe("entry", (key, down) => {
    if (!down) return undefined;
    if (key === "#") {
      lcd.show(1, entry);
      system.console.print(`entered ${entry}`);
    }
    entry = key === "#" ? "" : key === "*" ? entry.slice(0, -1) : (entry + key).slice(-COLUMNS);
    for (let at = 0; at < COLUMNS; at++) kept[at] = entry.charCodeAt(at) || 0;
    lcd.show(0, entry);
    return key === "#" ? beeper.beep() : undefined;
  });
}

/** A closed lid means `screenoff`, however the screen came to be on. */
function followLid({ policy, inputs }: System): void {
  const darken = (): void => {
    if (!inputs.isActive("lid") && policy.flags & (StateFlags.on | StateFlags.userIdle)) policy.request("screenoff");
  };
  policy.subscribe("lid", darken);
  inputs.subscribe("lid", (name, open) => {
    if (name !== "lid") return;
    if (!open) return darken();
    policy.userActivity();
    if (policy.state === "screenoff") policy.request("on");
  });
}
