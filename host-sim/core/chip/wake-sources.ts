/** What each chip accepts as a plan for deep sleep, and when such a plan wakes it. All pin wake is by level. */
import { CHIPS, type ChipName } from "../../../hal/chips.js";
import type { DeepSleepPlan, PinLevel } from "../../../hal/hal.js";
import type { Nets } from "../board/nets.js";
import { refusal, type Pads } from "./pads.js";

export function armedPins({ ext0, ext1, gpio }: DeepSleepPlan): number[] {
  return [...(ext0 ? [ext0.pin] : []), ...(ext1?.pins ?? []), ...gpio.map(({ pin }) => pin)];
}

/** Throws as ESP-IDF would. */
export function checkPlan(chip: ChipName, pads: Pads, plan: DeepSleepPlan): void {
  const { wake, wakePins } = CHIPS[chip];
  const refuse = (reason: string, code?: string): never => {
    throw refusal("deepSleep", reason, code);
  };
  const lacks = (feature: string): never => refuse(`the ${chip} has no ${feature}`, "ESP_ERR_NOT_SUPPORTED");
  if (wake === "gpio" && (plan.ext0 || plan.ext1)) lacks(plan.ext0 ? "ext0 wake" : "ext1 wake");
  if (wake !== "gpio" && plan.gpio.length > 0) lacks("deep GPIO wake");
  if (plan.ext1 && plan.ext1.mode !== "any-high" && plan.ext1.mode !== wake) lacks(`${plan.ext1.mode} ext1 wake`);
  if (plan.timerMicros !== undefined && !(plan.timerMicros >= 0 && plan.timerMicros < Infinity)) {
    refuse(`the timer cannot be set to ${plan.timerMicros} us`);
  }
  for (const pin of armedPins(plan)) {
    if (!wakePins.includes(pads.at(pin, "deepSleep").pin)) refuse(`GPIO${pin} cannot end deep sleep`);
  }
  for (const { pin, pull } of plan.pulls) {
    if (pull !== "none" && (pads.isInputOnly(pin) || !wakePins.includes(pin))) refuse(`GPIO${pin} has no RTC pull`);
  }
  for (const pin of plan.holds) {
    if (pads.isInputOnly(pads.at(pin, "deepSleep").pin)) lacks(`hold on GPIO${pin}`);
  }
}

/** The pins that end the sleep at their present levels. */
export function wakingPins({ ext0, ext1, gpio }: DeepSleepPlan, nets: Nets): number[] {
  const isAtLevel = ({ pin, level }: PinLevel): boolean => nets.at(pin).level === level;
  const pins = gpio.filter(isAtLevel).map(({ pin }) => pin);
  if (ext0 && isAtLevel(ext0)) pins.push(ext0.pin);
  if (ext1) {
    const active = ext1.pins.filter((pin) => isAtLevel({ pin, level: ext1.mode === "any-high" ? 1 : 0 }));
    if (ext1.mode !== "all-low" || active.length === ext1.pins.length) pins.push(...active);
  }
  return pins;
}
