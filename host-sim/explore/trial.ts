/** One board under one sequence. It makes the moves, remembers what must be undone, and watches the rules. */
import type { Board } from "../../firmware/board.js";
import { breakEvenMicros } from "../../firmware/sleep/depth.js";
import { Simulation, type Host, type Project, type TraceEntry } from "../core/index.js";
import { Recorder, type Stimulus } from "../record/recorder.js";
import type { Finding } from "./finding.js";
import { InputRules, pulsesEndMicros } from "./input-rules.js";
import type { Gap, Move, Press, Sequence } from "./sequences.js";

/** A gap ends early once it has seen this many events, so that a busy project does not take hours to explore. */
const MOST_EVENTS_IN_GAP = 1000;
const MOST_EVENTS_IN_SEARCH = 150;
const FIRST_SLICE_MICROS = 500_000;
const LONGEST_SEARCH_MICROS = 900e6;

export class Trial {
  readonly board: Board;
  readonly simulation: Simulation;
  readonly recorder: Recorder;
  readonly inputs: InputRules;
  /** The latest entry of each kind, and under its name that of each CPU mode. */
  readonly latest = new Map<string, TraceEntry>();
  /** Sees each entry. */
  listener: ((entry: TraceEntry) => void) | undefined;
  /** Empty from a loss of power until the firmware enters one. */
  state = "";
  batteryLevel = "ok";
  /** The lines that the storm guard has shut off in this boot. */
  readonly storming = new Set<string>();
  readonly faulty = new Set<string>();
  /** Where each pin that was moved has been left. */
  readonly movedPins = new Map<string, 0 | 1>();
  pulsesEndMicros = 0;
  events = 0;
  private broken: Finding | undefined;

  constructor(project: Project, host: Host, start: Sequence["start"]) {
    this.board = project.model.board;
    this.inputs = new InputRules(this.board);
    this.simulation = new Simulation(project, host, { ...start, traceLimit: 0, onTrace: (entry) => this.see(entry) });
    this.recorder = new Recorder(this.simulation);
  }

  get nowMicros(): number {
    return this.simulation.nowMicros;
  }

  get finding(): Finding | undefined {
    return this.broken ?? this.inputs.finding;
  }

  async move({ gap, action }: Move): Promise<void> {
    await this.pass(gap);
    if (this.finding) return;
    await (action.do === "keys" ? this.press(action) : this.apply(action));
  }

  async apply(stimulus: Stimulus): Promise<void> {
    this.inputs.onStimulus(stimulus, this.nowMicros);
    if (stimulus.do === "fault") this.faulty.add(stimulus.device);
    if (stimulus.do === "pulse")
      this.pulsesEndMicros = Math.max(this.pulsesEndMicros, pulsesEndMicros(stimulus, this.nowMicros));
    if (stimulus.do === "pin") this.movedPins.set(stimulus.name, stimulus.level);
    await this.recorder.apply(stimulus);
  }

  async press({ keys, apartMicros, forMicros, bounceMicros }: Omit<Press, "do">): Promise<void> {
    for (const direction of ["down", "up"] as const) {
      for (const [index, key] of keys.entries()) {
        if (index > 0) await this.recorder.wait(apartMicros);
        await this.apply({ do: direction, key, bounceMicros });
      }
      if (direction === "down") await this.recorder.wait(forMicros);
    }
  }

  /** In slices that grow, so that it can stop soon after a rule is broken or `isDone` holds. */
  async wait(micros: number, isDone: () => boolean): Promise<void> {
    const endMicros = this.nowMicros + micros;
    for (let slice = FIRST_SLICE_MICROS; this.nowMicros < endMicros && !this.finding && !isDone(); slice *= 2)
      await this.recorder.wait(Math.min(slice, endMicros - this.nowMicros));
  }

  async pass({ until, micros }: Gap): Promise<void> {
    const lastEvent = this.events + MOST_EVENTS_IN_GAP;
    const wait = (length: number): Promise<void> => this.wait(length, () => this.events > lastEvent);
    if (until === "elapsed") return wait(micros);
    if (until === "timeout" || until === "break-even" || until === "boot-end") {
      const untilDueMicros = this.dueMicros(until) - this.nowMicros;
      return wait(untilDueMicros > micros && untilDueMicros < Infinity ? untilDueMicros - micros : micros);
    }
    const before = this.latest.get(until);
    const giveUpAt = this.events + MOST_EVENTS_IN_SEARCH;
    const isDone = (): boolean => this.latest.get(until) !== before || this.events > giveUpAt || !!this.finding;
    await this.recorder.waitUntil(isDone, LONGEST_SEARCH_MICROS);
    await wait(micros);
  }

  private dueMicros(moment: "timeout" | "break-even" | "boot-end"): number {
    const { sleep } = this.board;
    if (moment === "timeout") return this.nowMicros + (this.simulation.snapshot().nextTimeout?.inMicros ?? 0);
    if (moment === "boot-end") return (this.latest.get("boot")?.atMicros ?? 0) + sleep.bootMicros;
    return (this.latest.get("state")?.atMicros ?? 0) + breakEvenMicros(sleep);
  }

  private see(entry: TraceEntry): void {
    const { kind, name, value } = entry;
    this.events++;
    this.latest.set(kind === "cpu" ? name : kind, entry);
    this.listener?.(entry);
    if (kind === "cpu") return;
    this.inputs.onTrace(entry);
    if (kind === "state") this.state = name;
    else if (kind === "boot") this.storming.clear();
    else if (kind === "interrupt" && value === "retry") this.storming.delete(name);
    else if (kind === "interrupt" && typeof value === "string" && value.startsWith("storm")) this.storming.add(name);
    else if (kind === "supply" && name === "none") this.state = "";
    else if (kind === "setting" && name === "battery-level") this.batteryLevel = String(value);
    else if (kind === "violation") this.broken ??= { rule: name, message: String(value) };
    else if (kind === "abort") this.broken ??= { rule: "crash", message: `An ${UNCAUGHT[name]}: ${value}` };
  }
}

const UNCAUGHT: Readonly<Record<string, string>> = {
  exception: "exception escaped and restarted the chip",
  rejection: "unhandled rejection restarted the chip",
};
