/** Current against time, on a logarithmic axis. */
import uPlot from "uplot";
import { formatCurrent, formatDuration } from "../../output/format.js";
import { SPANS_MICROS, type Plot } from "../protocol.js";
import { byId, element, withMicroSign } from "./dom.js";

/** A logarithmic axis has no zero. */
const LEAST_MICROAMPS = 1;
const MOST_MICROAMPS = 1e5;
/** Left to itself the chart shows at least this much real time. */
const SHOWN_REAL_MICROS = 15e6;
const TICK_MINUTES = [1 / 6, 1 / 3, 0.5, 1, 2, 5, 10, 30, 60, 120, 360, 720, 1440, 2880];
const TICK_MICROS = TICK_MINUTES.map((minutes) => Math.round(minutes * 60e6));

const colour = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const current = (microamps: number | null): string =>
  microamps === null ? "" : withMicroSign(formatCurrent(microamps));
const ago = (micros: number | null): string => (micros === null ? "" : micros ? `−${formatDuration(-micros)}` : "now");

export class Chart {
  private readonly plot: uPlot;
  private readonly span = byId<HTMLSelectElement>("span");
  private nowMicros = 0;
  private shownSpanMicros: number = SPANS_MICROS[0];

  constructor() {
    const host = byId("chart");
    const size = (): { width: number; height: number } => ({ width: host.clientWidth, height: host.clientHeight });
    const grid = { stroke: colour("line"), width: 1 };
    const axis = { stroke: colour("muted"), grid, ticks: { show: false }, font: "12px system-ui, sans-serif" };
    const series = { paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } };
    const decades: uPlot.Axis.Splits = (_plot, _axis, _min, max) =>
      Array.from({ length: Math.floor(Math.log10(max)) + 1 }, (_, power) => 10 ** power);
    const options: uPlot.Options = {
      ...size(),
      padding: [10, 18, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [-this.shownSpanMicros, 0] },
        y: { distr: 3, range: (_plot, _min, max) => [LEAST_MICROAMPS, 2 * Math.max(MOST_MICROAMPS, max ?? 0)] },
      },
      axes: [
        { ...axis, size: 28, gap: 10, space: 60, incrs: TICK_MICROS, values: (_plot, splits) => splits.map(ago) },
        { ...axis, size: 60, splits: decades, filter: (_plot, all) => all, values: (_plot, all) => all.map(current) },
      ],
      series: [
        {},
        { ...series, stroke: colour("peak"), width: 1, dash: [3, 3] },
        { ...series, stroke: colour("accent"), fill: colour("wash"), width: 2 },
      ],
    };
    this.plot = new uPlot(options, [[], [], []], host);
    this.span.append(
      ...SPANS_MICROS.map((micros) => element("option", { value: `${micros}` }, formatDuration(micros))),
    );
    new ResizeObserver(() => this.plot.setSize(size())).observe(host);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.plot.redraw();
  }

  spanMicros(speed: number): number {
    const fitting = SPANS_MICROS.find((micros) => micros >= Math.min(speed * SHOWN_REAL_MICROS, this.nowMicros));
    return Number(this.span.value) || (fitting ?? SPANS_MICROS[SPANS_MICROS.length - 1]);
  }

  draw({ spanMicros, atMicros, meanMicroamps, peakMicroamps }: Plot, nowMicros: number): void {
    // A run that is younger than the span fills the width.
    const shownSpanMicros = Math.max(SPANS_MICROS[0], Math.min(spanMicros, nowMicros));
    if (atMicros.length === 0 || (nowMicros === this.nowMicros && shownSpanMicros === this.shownSpanMicros)) return;
    [this.nowMicros, this.shownSpanMicros] = [nowMicros, shownSpanMicros];
    // The last interval is drawn up to now.
    const heights = (values: readonly number[]): number[] =>
      [...values, values[values.length - 1]].map((microamps) => Math.max(microamps, LEAST_MICROAMPS));
    const times = [...atMicros.map((micros) => micros - nowMicros), 0];
    this.plot.setData([times, heights(peakMicroamps), heights(meanMicroamps)]);
  }
}
