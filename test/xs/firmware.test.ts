import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { ROOT } from "./build-host.js";
import { runOnXs, XS_TIMEOUT_MILLIS } from "./run-on-xs.js";

describe("the handheld over hal/esp32 and its C module, on XS", () => {
  let stages: unknown[];
  let end: { serial: string; problems: string[]; stackSlots: number };

  before(async function () {
    this.timeout(XS_TIMEOUT_MILLIS);
    stages = await runOnXs("test/xs/firmware.xs.ts", {
      sanitize: true,
      board: "examples/handheld/board.compiled.json",
    });
    end = stages.pop() as typeof end;
  });

  it("goes to deep sleep on a bouncing press and comes back on the next, with no glitch on its rail", () => {
    assert.deepEqual(end.problems, []);
    assert.deepEqual(stages, [
      { boots: 1, state: "on", displayRail: "01" },
      { boots: 1, state: "", displayRail: "010" },
      { boots: 2, state: "on", displayRail: "0101" },
    ]);
  });

  it("answers on its console", () => assert.match(end.serial, /state\W+on/));

  it("leaves a third of the manifest's script stack for paths that this run does not take", () => {
    const { creation } = JSON.parse(fs.readFileSync(path.join(ROOT, "hal/esp32/manifest.json"), "utf8"));
    assert.ok(end.stackSlots > 0 && end.stackSlots < (creation.stack * 2) / 3, `${end.stackSlots} slots`);
  });
});
