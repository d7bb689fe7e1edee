/** Runs random sequences against a project until one breaks a rule, and shrinks that one. */
import fc from "fast-check";
import { COMMANDS } from "../../firmware/console/commands.js";
import { ALL_PARTS } from "../../firmware/parts/all.js";
import { Simulation, type Host, type Project } from "../core/index.js";
import { restLevels } from "../record/lines.js";
import type { Recording } from "../record/scenario-text.js";
import type { Finding } from "./finding.js";
import { Liveness } from "./liveness.js";
import { sequences, type Sequence } from "./sequences.js";
import { Trial } from "./trial.js";

export interface SearchOptions {
  readonly seed: number;
  readonly runs: number;
  readonly onProgress?: (runs: number, shrinking: boolean) => void;
}

export interface Counterexample extends Finding, Pick<Recording, "start" | "steps"> {}

export interface SearchResult {
  /** Up to and including the one that failed. */
  readonly runs: number;
  readonly simulatedMicros: number;
  readonly counterexample?: Counterexample;
}

/** Shrinking is bounded by work and not by time, so that a seed gives the same file on any machine. */
const SHRINKING_EVENTS = 1_500_000;
const EVENTS_PER_START = 500;
/** With no words after them, Dormouse's own commands only report. These do more, or are mistakes. */
const STATES = ["suspend", "on", "off", "screenoff", "useridle", "reboot", "nonsense"];
const ODD_LINES = ["", "nonsense", "x".repeat(300)];

/** The commands that `help` lists, among them the application's own. */
async function consoleLines(project: Project, host: Host): Promise<string[]> {
  if (project.parts && !project.parts.includes(ALL_PARTS.console)) return [];
  const simulation = new Simulation(project, host);
  await simulation.run(project.model.board.sleep.bootMicros + 500_000);
  await simulation.step([
    { do: "console", line: "help" },
    { do: "wait", micros: 500_000 },
  ]);
  // Only the power button ends off, so without one the firmware rightly refuses to sleep there.
  const canSwitchOn = project.model.board.buttons.some(({ role }) => role === "power");
  const requests = STATES.filter((state) => canSwitchOn || state !== "off").map((state) => `state ${state}`);
  const builtIn = COMMANDS.map(({ name }) => name);
  const printed = simulation.trace.filter(({ kind, name }) => kind === "console" && name === "out");
  // Help pads each name to a column, which the sentences after the list do not do.
  const listed = printed.flatMap(({ value }) => /^\S+(?= {2})|^\S{10,}(?= )/.exec(String(value))?.[0] ?? []);
  const own = listed.filter((name) => !builtIn.includes(name));
  return [...own, ...own, ...own, ...builtIn, ...requests, ...requests, ...ODD_LINES];
}

export async function search(project: Project, host: Host, options: SearchOptions): Promise<SearchResult> {
  // A sequence is hundreds of short calls, and to watch for rejections once is far cheaper than to do so for each.
  let listener: ((reason: unknown) => void) | undefined;
  const stopWatching = host.watchRejections?.((reason) => listener?.(reason));
  const forget = (): void => (listener = undefined);
  const watchRejections: Host["watchRejections"] = (next) => {
    listener = next;
    return forget;
  };
  return searchWith(project, { ...host, watchRejections }, options).finally(stopWatching);
}

async function searchWith(project: Project, host: Host, options: SearchOptions): Promise<SearchResult> {
  const levels = restLevels(project, host);
  const hasPolicy = !project.parts || project.parts.includes(ALL_PARTS.policy);
  let [runs, shrinkingEvents, simulatedMicros] = [0, 0, 0];
  let counterexample: Counterexample | undefined;

  const holds = async ({ start, moves, lastPress }: Sequence): Promise<boolean> => {
    if (counterexample && shrinkingEvents > SHRINKING_EVENTS) return true;
    const trial = new Trial(project, host, start);
    for (const move of moves) if (!trial.finding) await trial.move(move);
    const finding = await new Liveness(trial, levels, hasPolicy).check(lastPress);
    if (counterexample) shrinkingEvents += EVENTS_PER_START + trial.events;
    else [runs, simulatedMicros] = [runs + 1, simulatedMicros + trial.nowMicros];
    options.onProgress?.(runs, counterexample !== undefined);
    // Shrinking keeps to the fault that was found, and does not slide to another.
    if (!finding || (counterexample && counterexample.rule !== finding.rule)) return true;
    counterexample = { ...finding, start, steps: trial.recorder.steps };
    return false;
  };

  const property = fc.asyncProperty(sequences(project.model, await consoleLines(project, host)), holds);
  const { errorInstance } = await fc.check(property, { seed: options.seed, numRuns: options.runs });
  if (errorInstance && !counterexample) throw errorInstance;
  return { runs, simulatedMicros, counterexample };
}
