/** What the firmware must know about each chip, from ESP-IDF v6.0's `soc_caps.h` and `rtc_io_channel.h`. */

export type ChipName = "esp32" | "esp32s3" | "esp32c3" | "esp32c6";

export interface Chip {
  /** Pins that can end deep sleep. */
  readonly wakePins: readonly number[];
  /**
   * How they do it. "gpio" takes a level for each pin. The others have ext0 for one pin at either level, and ext1 for a
   * set of pins that wakes on any high, or on low in the way named.
   */
  readonly wake: "gpio" | "all-low" | "any-low";
}

function chip(wake: Chip["wake"], wakePins: number[]): Chip {
  return Object.freeze({ wake, wakePins: Object.freeze(wakePins) });
}

function upTo(lastPin: number): number[] {
  return Array.from({ length: lastPin + 1 }, (_, pin) => pin);
}

export const CHIPS: Readonly<Record<ChipName, Chip>> = Object.freeze({
  esp32: chip("all-low", [0, 2, 4, 12, 13, 14, 15, 25, 26, 27, 32, 33, 34, 35, 36, 37, 38, 39]),
  esp32s3: chip("any-low", upTo(21)),
  esp32c3: chip("gpio", upTo(5)),
  esp32c6: chip("gpio", upTo(7)),
});

/** On every chip the peripheral bus runs at full speed from this CPU clock up, and follows the CPU below it. */
export const FULL_BUS_MEGAHERTZ = 80;
export const CRYSTAL_MEGAHERTZ = 40;
