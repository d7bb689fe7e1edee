/**
 * A value change dump. States, modes and levels each get a one-bit wire, since PulseView reads no text signals. Several
 * scenarios follow each other in time, each with a wire that is high while it runs.
 */
import type { BoardModel } from "../core/board-model.js";
import type { Report, TraceEntry } from "../core/report.js";
import type { Scenario } from "../core/scenario.js";
import { Spool, type Export, type Write } from "./export.js";

interface Signal {
  readonly code: string;
  readonly scope: string;
  readonly reference: string;
  /** Before its first change. */
  initial: string;
  value: string;
  changedAtTick: number;
}

export class VcdExport implements Export {
  readonly #body = new Spool();
  readonly #signals = new Map<string, Signal>();
  readonly #references = new Set<string>();
  /** The wire that is high in each group of which only one can be. */
  readonly #chosen = new Map<string, Signal>();
  #startMicros = 0;
  #tick = 0;
  #scenarios = 0;

  begin(scenario: Scenario, { board }: BoardModel): void {
    for (const signal of this.#signals.values()) this.#set(signal, "0", 0);
    this.#choose("scenario", "scenario", `${++this.#scenarios}_${scenario.name}`, 0);
    for (const { name } of board.rails) this.#signal("rail", name);
    for (const { name } of board.buttons) this.#signal("button", name);
  }

  onTrace({ atMicros, kind, name, value }: TraceEntry): void {
    if (kind === "state" || kind === "cpu" || kind === "supply") return this.#choose(kind, kind, name, atMicros);
    if (kind === "device") return this.#choose(`device ${name}`, kind, `${name}_${value}`, atMicros);
    if (kind === "rail" || kind === "key" || kind === "button" || kind === "switch")
      return this.#set(
        this.#signal(kind, name),
        value === "on" || value === "down" || value === 1 ? "1" : "0",
        atMicros,
      );
    if (kind === "interrupt" && typeof value === "number") {
      const pin = this.#signal("pin", name);
      if (pin.changedAtTick < 0) pin.initial = pin.value = String(1 - value);
      return this.#set(pin, String(value), atMicros);
    }
    const event = this.#signal(
      "event",
      kind === "policy" || kind === "boot" || kind === "alarm" ? `${kind}_${name}` : kind,
    );
    this.#set(event, event.value === "0" ? "1" : "0", atMicros);
  }

  onCurrent(atMicros: number, microamps: number): void {
    this.#set(this.#signal("current", "microamps"), String(Number(microamps.toPrecision(7))), atMicros);
  }

  end({ durationMicros }: Report): void {
    this.#moveTo(Math.max(this.#tick + 1, Math.round(this.#startMicros + durationMicros)));
    this.#startMicros = this.#tick;
  }

  finish(write: Write): void {
    const signals = [...this.#signals.values()];
    write("$version dormouse-pm $end\n$timescale 1 us $end\n");
    for (const scope of new Set(signals.map((signal) => signal.scope))) {
      write(`$scope module ${scope} $end\n`);
      for (const { code, reference } of signals.filter((signal) => signal.scope === scope))
        write(`$var ${scope === "current" ? "real 64" : "wire 1"} ${code} ${reference} $end\n`);
      write("$upscope $end\n");
    }
    write(
      `$enddefinitions $end\n#0\n$dumpvars\n${signals.map((signal) => change(signal, signal.initial)).join("")}$end\n`,
    );
    this.#body.drain(write);
  }

  #signal(scope: string, name: string): Signal {
    const key = `${scope} ${name}`;
    let signal = this.#signals.get(key);
    if (signal) return signal;
    // A reference is one ASCII word. PulseView ignores scopes, so each is unique in the whole file.
    const word = name
      .replace(/[ .-]/g, "_")
      .replace(/\W/gu, (character) => `x${character.codePointAt(0)?.toString(16)}`);
    let reference = `${scope}_${word.slice(0, 100)}`;
    while (this.#references.has(reference)) reference += "_";
    this.#references.add(reference);
    signal = {
      code: `w${this.#signals.size.toString(36)}`,
      scope,
      reference,
      initial: "0",
      value: "0",
      changedAtTick: -1,
    };
    this.#signals.set(key, signal);
    return signal;
  }

  #choose(group: string, scope: string, name: string, atMicros: number): void {
    const [previous, next] = [this.#chosen.get(group), this.#signal(scope, name)];
    if (previous && previous !== next) this.#set(previous, "0", atMicros);
    this.#set(next, "1", atMicros);
    this.#chosen.set(group, next);
  }

  #set(signal: Signal, value: string, atMicros: number): void {
    if (signal.value === value) return;
    // A pulse shorter than a tick is stretched to one, so that a viewer still shows it.
    const earliest = signal.scope === "current" ? 0 : signal.changedAtTick + 1;
    this.#moveTo(Math.max(earliest, Math.round(this.#startMicros + atMicros)));
    this.#body.add(change(signal, value));
    signal.value = value;
    signal.changedAtTick = this.#tick;
  }

  #moveTo(tick: number): void {
    if (tick <= this.#tick) return;
    this.#tick = tick;
    this.#body.add(`#${tick}\n`);
  }
}

function change({ scope, code }: Signal, value: string): string {
  return scope === "current" ? `r${value} ${code}\n` : `${value}${code}\n`;
}
