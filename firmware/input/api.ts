import type { Closable } from "../../hal/hal.js";

/** The board's buttons and switches, debounced. Active means pressed, lid open or USB present. */
export interface Inputs {
  isActive(name: string): boolean;
  /** Also hears of a change that happened during deep sleep, just after the boot. */
  subscribe(owner: string, callback: (name: string, active: boolean) => unknown): Closable;
}

export interface Keypad {
  /** Every press that is reported gets a release. */
  subscribe(owner: string, callback: (key: string, down: boolean) => unknown): Closable;
}
