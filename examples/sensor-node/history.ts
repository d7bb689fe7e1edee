import type { System } from "dormouse-pm";
import type { Reading } from "./sht31.js";

const MISSING = -32_768;

/** The latest readings, in retained memory, in hundredths of a degree and of a percent. */
export class History {
  private readonly values: Int16Array;
  /** How many were ever added. */
  private readonly count: Uint32Array;

  constructor(
    { retained }: System,
    private readonly capacity: number,
  ) {
    this.values = retained.array("readings", Int16Array, 2 * capacity);
    this.count = retained.array("count", Uint32Array, 1);
  }

  /** Undefined records that a measurement failed. */
  add(reading: Reading | undefined): void {
    const at = 2 * (this.count[0]++ % this.capacity);
    this.values[at] = reading ? Math.round(100 * reading.celsius) : MISSING;
    this.values[at + 1] = reading ? Math.round(100 * reading.humidityPercent) : MISSING;
  }

  /** Oldest first. */
  lines(): string[] {
    const [count] = this.count;
    const lines = [`${count} readings`];
    for (let number = Math.max(0, count - this.capacity); number < count; number++) {
      const [celsius, humidity] = this.values.subarray(2 * (number % this.capacity));
      const text =
        celsius === MISSING ? "no answer" : `${(celsius / 100).toFixed(1)} C, ${(humidity / 100).toFixed(1)} %`;
      lines.push(`${number + 1}: ${text}`);
    }
    return lines;
  }
}
