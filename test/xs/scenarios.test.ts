import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { type Report, runScenario } from "../../host-sim/core/index.js";
import { bundleProject } from "../../host-sim/project/bundle.js";
import { listScenarios, loadScenario } from "../../host-sim/project/files.js";
import { instantiate } from "../../host-sim/project/instantiate.js";
import { nodeHost } from "../../host-sim/project/node-host.js";
import { ROOT } from "./build-host.js";
import { runOnXs, XS_TIMEOUT_MILLIS } from "./run-on-xs.js";

for (const example of fs.readdirSync(path.join(ROOT, "examples"))) {
  describe(`the ${example}'s scenarios on XS`, function () {
    this.timeout(XS_TIMEOUT_MILLIS);
    const folder = path.join(ROOT, "examples", example);
    const files = listScenarios(path.join(folder, "scenarios"));

    it("exist", () => assert.notEqual(files.length, 0));

    for (const file of files) {
      it(`${path.basename(file)} passes, with the same trace as under Node`, async () => {
        const input = { bundle: await bundleProject(folder), scenario: loadScenario(file) };
        const [[onXs], report] = await Promise.all([
          runOnXs<Report & { error?: string }>("test/xs/scenarios.xs.ts", { input }),
          runScenario(instantiate(input.bundle).project, input.scenario, nodeHost()),
        ]);
        const onNode: Report = JSON.parse(JSON.stringify(report));
        assert.equal(onXs.error, undefined, onXs.error);
        // Entry by entry, since a diff of two long traces takes minutes to print.
        onNode.trace.forEach((entry, index) => assert.deepEqual(onXs.trace[index], entry));
        assert.equal(onXs.trace.length, onNode.trace.length);
        assert.deepEqual(
          [onXs.final, onXs.counts, onXs.traceDropped],
          [onNode.final, onNode.counts, onNode.traceDropped],
        );
        assert.deepEqual([onXs.failures, onXs.violations, onXs.passed], [[], [], true]);
      });
    }
  });
}
