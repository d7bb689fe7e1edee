// Simulates the sensor node with the built package, in a process of its own so that its peak memory is its own.
import { loadProject, assertPassed } from "../../dist/host-sim/index.js";

const [folder, days] = process.argv.slice(2);
const project = await loadProject(folder);
const start = process.hrtime.bigint();
assertPassed(await project.run({ steps: [{ wait: `${days}d` }, { expect: { boots: `>= ${144 * days}` } }] }));
const seconds = Number(process.hrtime.bigint() - start) / 1e9;
console.log(JSON.stringify({ seconds, megabytes: process.resourceUsage().maxRSS / 1024 }));
