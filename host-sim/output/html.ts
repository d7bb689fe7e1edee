/** One page for all the scenarios of a run. It has no script and loads nothing. */
import { scenarioMicros } from "../core/index.js";
import type { Report, TraceEntry } from "../core/report.js";
import type { Scenario } from "../core/scenario.js";
import { Chart } from "./chart.js";
import { Spool, type Export, type Write } from "./export.js";
import {
  escapeMarkup,
  formatCharge,
  formatClock,
  formatCurrent,
  formatDuration,
  formatLife,
  plural,
  shares,
} from "./format.js";
import { describeCounts, describeEntry, failureLines } from "./text-report.js";

const HEAD = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Dormouse report</title>
<style>
:root { color-scheme: light dark; --ink: #1d2430; --dim: #5b6575; --line: #dde1e8; --paper: #fff; --plot: #1f66c1; --pass: #16733a; --fail: #b3261e }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e8ee; --dim: #9aa5b5; --line: #323946; --paper: #14181f; --plot: #6fb1ff; --pass: #63d18b; --fail: #ff8f85 }
}
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 1040px; margin: auto; padding: 8px 20px }
section { border-top: 1px solid var(--line); padding-bottom: 24px; overflow-wrap: anywhere }
h1 { font-size: 22px } h2 { font-size: 19px; margin-bottom: 0 } p, dt, figcaption { color: var(--dim); margin: 0 }
.pass { color: var(--pass) } .fail { color: var(--fail) }
dl, .tables { display: flex; flex-wrap: wrap; gap: 12px 48px; align-items: start } dd { margin: 0; font-size: 24px }
figure { margin: 16px 0; overflow-x: auto } svg { min-width: 720px } text { font-size: 12px; fill: var(--dim) }
.grid { stroke: var(--line) } .peak { fill: var(--plot); opacity: .22 } .mean { fill: none; stroke: var(--plot); stroke-width: 1.3 }
.lane { stroke: var(--plot); stroke-width: 13 }
table { flex: 1 1 380px; border-collapse: collapse } caption { text-align: left; font-weight: 600 }
th, td { border-top: 1px solid var(--line); padding: 3px 12px 3px 0; font-weight: 400; text-align: left }
td { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums } td:last-child { width: 25% }
td div { height: 9px; background: var(--plot) } details { margin-top: 16px } pre { font-size: 13px; overflow: auto; max-height: 70vh }
</style>
`;

export class HtmlExport implements Export {
  readonly #sections = new Spool();
  #run!: { chart: Chart; events: Spool; eventCount: number };
  #passed = 0;
  #total = 0;

  begin(scenario: Scenario): void {
    this.#run = { chart: new Chart(scenarioMicros(scenario.steps)), events: new Spool(), eventCount: 0 };
  }

  onTrace(entry: TraceEntry): void {
    if (entry.kind === "state") this.#run.chart.setState(entry.atMicros, entry.name);
    if (entry.kind === "cpu" && entry.name === "off") this.#run.chart.setState(entry.atMicros, undefined);
    this.#run.events.add(`${formatClock(entry.atMicros)}  ${escapeMarkup(describeEntry(entry))}\n`);
    this.#run.eventCount++;
  }

  onCurrent(atMicros: number, microamps: number): void {
    this.#run.chart.setCurrent(atMicros, microamps);
  }

  end(report: Report, file: string): void {
    const { chart, events, eventCount } = this.#run;
    this.#total++;
    if (report.passed) this.#passed++;
    this.#sections.add(`<section>\n${summary(report, file)}
<figure>${chart.draw(report.durationMicros)}
<figcaption>The line is the mean current and the shade its peaks, on a logarithmic scale. The bars are the system's states.</figcaption></figure>
<div class="tables">${table("Charge by what blocked a deeper sleep", report.energy.byBlocker)}${table("Charge by consumer", report.energy.byConsumer)}</div>
<details><summary>${plural(eventCount, "event")}</summary><pre>`);
    events.drain((data) => this.#sections.add(data));
    this.#sections.add("</pre></details>\n</section>\n");
  }

  finish(write: Write): void {
    write(`${HEAD}<h1>Dormouse: ${this.#passed} of ${plural(this.#total, "scenario")} passed</h1>\n`);
    this.#sections.drain(write);
    write("<p>Currents are modelled from the board file, not measured.</p>\n</html>\n");
  }
}

function summary(report: Report, file: string): string {
  const { energy, passed } = report;
  const figures = {
    "Battery life": formatLife(energy.batteryLifeDays),
    "Average current": formatCurrent(energy.averageMicroamps),
    "Charge used": formatCharge(energy.milliampHours),
    "Simulated time": formatDuration(report.durationMicros),
  };
  const failures = failureLines(report.failureDetails, report.violations).map(escapeMarkup).join("\n");
  return `<h2><span class="${passed ? "pass" : "fail"}">${passed ? "PASS" : "FAIL"}</span> ${escapeMarkup(report.name)}</h2>
<p>${escapeMarkup(file)}: ${describeCounts(report.counts)}</p>${failures && `<pre class="fail">${failures}</pre>`}
<dl>${Object.entries(figures)
    .map(([name, value]) => `<div><dt>${name}</dt><dd>${value}</dd></div>`)
    .join("")}</dl>`;
}

function table(caption: string, byName: Readonly<Record<string, number>>): string {
  const rows = shares(byName).map(({ name, charge, percent }) => {
    const share = `${percent.toFixed(1)}%`;
    return `<tr><th scope="row">${escapeMarkup(name)}</th><td>${charge}</td><td>${share}</td><td><div style="width:${share}"></div></td></tr>`;
  });
  return `<table><caption>${caption}</caption>${rows.join("\n")}</table>`;
}
