/** The current and the states of one run, gathered into columns as it goes and drawn as SVG on one time axis. */
import { escapeMarkup, formatCurrent, formatDuration } from "./format.js";

const COLUMNS = 860;
const LEFT = 110;
const RIGHT = 30;
const TOP = 12;
const PLOT_HEIGHT = 240;
const LANE_HEIGHT = 20;
const AXIS_HEIGHT = 30;
const LEAST_MICROAMPS = 1;
const TICK_MICROS = [
  1e3,
  1e4,
  1e5,
  1e6,
  5e6,
  10e6,
  30e6,
  60e6,
  300e6,
  900e6,
  1800e6,
  3600e6,
  3 * 3600e6,
  12 * 3600e6,
  86_400e6,
];

export class Chart {
  readonly #microsPerColumn: number;
  readonly #peakMicroamps = new Float64Array(COLUMNS);
  readonly #meanMicroamps = new Float64Array(COLUMNS);
  /** For each state, the columns in which the system was in it at all. */
  readonly #lanes = new Map<string, Uint8Array>();
  #current = { sinceMicros: 0, microamps: 0 };
  #state: { sinceMicros: number; lane: Uint8Array } | undefined;

  constructor(durationMicros: number) {
    this.#microsPerColumn = Math.max(durationMicros, 1000) / COLUMNS;
  }

  setCurrent(atMicros: number, microamps: number): void {
    const held = this.#current;
    this.#cover(held.sinceMicros, atMicros, (column, fraction) => {
      this.#meanMicroamps[column] += held.microamps * fraction;
      this.#peakMicroamps[column] = Math.max(this.#peakMicroamps[column], held.microamps);
    });
    this.#current = { sinceMicros: atMicros, microamps };
  }

  setState(atMicros: number, name: string | undefined): void {
    const left = this.#state;
    if (left) this.#cover(left.sinceMicros, atMicros, (column) => (left.lane[column] = 1));
    this.#state = undefined;
    if (name === undefined) return;
    const lane = this.#lanes.get(name) ?? new Uint8Array(COLUMNS);
    this.#lanes.set(name, lane);
    this.#state = { sinceMicros: atMicros, lane };
  }

  draw(endMicros: number): string {
    this.setCurrent(endMicros, 0);
    this.setState(endMicros, undefined);
    const bottom = TOP + PLOT_HEIGHT + LANE_HEIGHT * (this.#lanes.size + 0.5);
    const size = `0 0 ${LEFT + COLUMNS + RIGHT} ${bottom + AXIS_HEIGHT}`;
    const parts = [this.#drawTimeAxis(bottom), this.#drawCurrent(), this.#drawLanes()];
    return `<svg viewBox="${size}" role="img" aria-label="Current and system state over time">${parts.join("")}</svg>`;
  }

  #cover(fromMicros: number, toMicros: number, visit: (column: number, fraction: number) => void): void {
    const [from, to] = [fromMicros / this.#microsPerColumn, Math.min(toMicros / this.#microsPerColumn, COLUMNS)];
    if (to <= from) return;
    for (let column = Math.floor(from); column < to; column++)
      visit(column, Math.min(to, column + 1) - Math.max(from, column));
  }

  #drawTimeAxis(bottom: number): string {
    const span = this.#microsPerColumn * COLUMNS;
    const day = TICK_MICROS[TICK_MICROS.length - 1];
    const step = TICK_MICROS.find((each) => span / each <= 10) ?? Math.ceil(span / day / 50) * 5 * day;
    let svg = "";
    for (let micros = 0; micros <= span * 1.0001; micros += step) {
      const x = (LEFT + micros / this.#microsPerColumn).toFixed(1);
      svg += `<path class="grid" d="M${x} ${TOP}V${bottom}"/>`;
      svg += `<text x="${x}" y="${bottom + 18}" text-anchor="middle">${micros ? formatDuration(micros) : 0}</text>`;
    }
    return svg;
  }

  #drawCurrent(): string {
    const decadeOf = (microamps: number): number => Math.log10(Math.max(microamps, LEAST_MICROAMPS));
    const lowest = Math.floor(decadeOf(Math.min(...this.#meanMicroamps)));
    const highest = Math.max(lowest + 1, Math.ceil(decadeOf(Math.max(...this.#peakMicroamps))));
    const yOf = (microamps: number): string =>
      (TOP + (PLOT_HEIGHT * (highest - decadeOf(microamps))) / (highest - lowest)).toFixed(1);
    const outline = (values: Float64Array): string =>
      `M${LEFT} ${yOf(values[0])}${Array.from(values, (microamps) => `V${yOf(microamps)}h1`).join("")}`;
    let svg = "";
    for (let decade = lowest; decade <= highest; decade++) {
      const y = yOf(10 ** decade);
      svg += `<path class="grid" d="M${LEFT} ${y}h${COLUMNS}"/>${label(y, formatCurrent(10 ** decade))}`;
    }
    svg += `<path class="peak" d="${outline(this.#peakMicroamps)}V${TOP + PLOT_HEIGHT}H${LEFT}Z"/>`;
    return `${svg}<path class="mean" d="${outline(this.#meanMicroamps)}"/>`;
  }

  #drawLanes(): string {
    return Array.from(this.#lanes, ([name, lane], index) => {
      const y = TOP + PLOT_HEIGHT + LANE_HEIGHT * (index + 1);
      const runs = Array.from(lane.join("").matchAll(/1+/g), (run) => `M${LEFT + run.index} ${y}h${run[0].length}`);
      return `${label(String(y), name)}<path class="lane" d="${runs.join("")}"/>`;
    }).join("");
  }
}

function label(y: string, text: string): string {
  return `<text x="${LEFT - 8}" y="${y}" dy="4" text-anchor="end">${escapeMarkup(text)}</text>`;
}
