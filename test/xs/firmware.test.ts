import assert from "node:assert/strict";
import { runOnXs, XS_TIMEOUT_MILLIS } from "./run-on-xs.js";

describe("the handheld over hal/esp32 and its C module, on XS", function () {
  this.timeout(XS_TIMEOUT_MILLIS);

  it("goes to deep sleep on a bouncing press, comes back on the next, and answers on its console", async () => {
    const lines = await runOnXs<Record<string, unknown>>("test/xs/firmware.xs.ts", { sanitize: true });
    const { serial, problems } = lines.pop()!;
    assert.deepEqual(problems, []);
    assert.deepEqual(lines, [
      { boots: 1, state: "on", displayRail: "01" },
      { boots: 1, state: "", displayRail: "010" },
      { boots: 2, state: "on", displayRail: "0101" },
    ]);
    assert.match(serial as string, /state\W+on/);
  });
});
