/** The current over the latest span of time, in a fixed number of intervals. */
import type { Plot } from "../protocol.js";

const INTERVALS = 360;

export class CurrentHistory {
  private readonly intervalMicros: number;
  private readonly picocoulombs = new Float64Array(INTERVALS);
  private readonly peaks = new Float64Array(INTERVALS);
  private newest = 0;
  private untilMicros = 0;
  private microamps = 0;

  constructor(readonly spanMicros: number) {
    this.intervalMicros = Math.ceil(spanMicros / INTERVALS);
  }

  onCurrent(atMicros: number, microamps: number): void {
    this.fill(atMicros);
    this.microamps = microamps;
  }

  plot(nowMicros: number): Plot {
    this.fill(nowMicros);
    const { intervalMicros, newest, spanMicros } = this;
    const count = nowMicros > 0 ? Math.min(newest + 1, INTERVALS) : 0;
    const indices = Array.from({ length: count }, (_, offset) => newest + 1 - count + offset);
    const filledMicros = (index: number): number => Math.min(intervalMicros, nowMicros - index * intervalMicros);
    return {
      spanMicros,
      atMicros: indices.map((index) => index * intervalMicros),
      meanMicroamps: indices.map((index) => this.picocoulombs[index % INTERVALS] / filledMicros(index)),
      peakMicroamps: indices.map((index) => this.peaks[index % INTERVALS]),
    };
  }

  private fill(toMicros: number): void {
    const { intervalMicros, picocoulombs, peaks, microamps } = this;
    // What is older than the span would only be overwritten.
    let fromMicros = Math.max(this.untilMicros, toMicros - (INTERVALS + 1) * intervalMicros);
    while (fromMicros < toMicros) {
      const index = Math.floor(fromMicros / intervalMicros);
      const slot = index % INTERVALS;
      if (index !== this.newest) picocoulombs[slot] = peaks[slot] = 0;
      const endMicros = Math.min(toMicros, (index + 1) * intervalMicros);
      picocoulombs[slot] += microamps * (endMicros - fromMicros);
      peaks[slot] = Math.max(peaks[slot], microamps);
      this.newest = index;
      fromMicros = endMicros;
    }
    this.untilMicros = toMicros;
  }
}
