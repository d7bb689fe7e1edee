/** Runs on XS: the simulator's core and the firmware, through a project's scenarios. Prints a report for each. */
import { type Host, runScenario, type Scenario } from "../../host-sim/core/index.js";
import { instantiate, type ProjectBundle } from "../../host-sim/project/instantiate.js";
import { xs } from "./host-api.js";

declare const input: { bundle: ProjectBundle; scenario: Scenario };

const waiting: (() => void)[] = [];
const host: Host = { settle: () => new Promise((resolve) => waiting.push(resolve)) };

runScenario(instantiate(input.bundle).project, input.scenario, host).then(
  (report) => xs.print(JSON.stringify(report)),
  (error) => xs.print(JSON.stringify({ error: error.stack ?? String(error) })),
);

// The event loop. A simulation that waits to settle goes on only once no other promise job is left.
for (;;) {
  while (xs.hasJobs()) xs.runJobs();
  const next = waiting.shift();
  if (!next) break;
  next();
}
