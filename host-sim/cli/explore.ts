/** `dormouse-pm explore`. */
import { randomInt } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { search } from "../explore/search.js";
import { formatDuration, plural } from "../output/format.js";
import { bundleProject } from "../project/bundle.js";
import { findProject, shownPath, withFile } from "../project/files.js";
import { instantiate } from "../project/instantiate.js";
import { nodeHost } from "../project/node-host.js";
import { startWatchdog } from "../project/watchdog.js";
import { scenarioText } from "../record/scenario-text.js";
import { WATCHDOG_SECONDS } from "./run.js";
import { EXIT, type Terminal } from "./terminal.js";

export interface ExploreOptions {
  readonly project?: string;
  readonly seed?: number;
  readonly runs: number;
}

const RUNS_PER_PROGRESS = 10;

export async function explore(options: ExploreOptions, terminal: Terminal): Promise<number> {
  const folder = findProject(options.project);
  const { project, locate } = instantiate(await bundleProject(folder));
  const { runs: wanted, seed = randomInt(1_000_000) } = options;
  terminal.print(`Exploring ${project.model.name} with seed ${seed}.`);
  const onProgress = (done: number, shrinking: boolean): void => {
    if (shrinking) terminal.progress(`Sequence ${done} broke a rule. Shrinking it.`);
    else if (done % RUNS_PER_PROGRESS === 0) terminal.progress(`${done} of ${plural(wanted, "sequence")}`);
  };
  const stopWatchdog = await startWatchdog(WATCHDOG_SECONDS, EXIT.failed);
  const result = await search(project, nodeHost(locate), { seed, runs: wanted, onProgress }).finally(stopWatchdog);
  const { runs, simulatedMicros, counterexample } = result;
  if (!counterexample) {
    terminal.print(`No rule was broken in ${plural(runs, "sequence")}, ${formatDuration(simulatedMicros)} in all.`);
    return EXIT.passed;
  }

  const { rule, message } = counterexample;
  const text = scenarioText({
    ...counterexample,
    name: `${rule}, found by explore with seed ${seed}`,
    comment: message,
  });
  // Printed first, so that a folder that cannot be written loses nothing.
  terminal.print(`Sequence ${runs} broke the rule ${rule}: ${message}`, "", text.split("\n").slice(2));
  const path = shownPath(saveAsNew(join(folder, "scenarios"), `explore-${rule}`, text));
  terminal.print(`Saved as ${path}. "dormouse-pm run" replays it.`);
  return EXIT.failed;
}

function saveAsNew(folder: string, stem: string, text: string): string {
  withFile(folder, () => mkdirSync(folder, { recursive: true }));
  for (let copy = 1; ; copy++) {
    const path = join(folder, `${stem}${copy > 1 ? `-${copy}` : ""}.yaml`);
    const saved = withFile(path, () => {
      try {
        writeFileSync(path, text, { flag: "wx" });
        return true;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
        throw error;
      }
    });
    if (saved) return path;
  }
}
