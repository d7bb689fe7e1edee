import assert from "node:assert/strict";
import fc from "fast-check";
import { NO_TIMEOUTS, pin, powerUp, wait } from "../rig.js";

const STEPS = {
  addHandler: ["allocated", "added"],
  removeHandler: ["added", "allocated"],
  enable: ["added", "enabled"],
  disable: ["enabled", "added"],
  free: ["allocated", "freed"],
};
const CALLS = [...Object.keys(STEPS), "addHandler", "enable", "mask", "unmask", "close", "allocate", "edge", "edge"];

/** What one handle on a shared rising-edge line should do. Returns whether the call is legal. */
function predict(model, call) {
  if (call in STEPS) {
    if (model.state !== STEPS[call][0]) return false;
    Object.assign(model, { state: STEPS[call][1], masked: false, pending: false });
  } else if (call === "close" || call === "allocate") {
    if (call === "allocate" && model.state !== "freed") return false;
    Object.assign(model, { state: call === "close" ? "freed" : "allocated", masked: false, pending: false });
  } else {
    if (model.state !== "enabled" || (call === "unmask" && !model.masked)) return false;
    model.masked = call === "mask";
    if (!model.masked && model.pending) Object.assign(model, { pending: false, calls: model.calls + 1 });
  }
  return true;
}

describe("random calls on two handles that share a line", () => {
  it("agree with a simple model", async () => {
    const line = { pin: 7, trigger: "rising" };
    let served = 0;
    const sequences = fc.array(fc.tuple(fc.constantFrom("a", "b"), fc.constantFrom(...CALLS)), {
      minLength: 40,
      maxLength: 80,
    });
    const property = fc.asyncProperty(sequences, async (sequence) => {
      const sim = await powerUp({ timeouts: NO_TIMEOUTS, interrupts: { a: line, b: line } });
      const [handles, calls, models] = [{}, { a: 0, b: 0 }, {}] as Record<string, never>[];
      for (const name of ["a", "b"]) models[name] = { state: "freed", masked: false, pending: false, calls: 0 };

      for (const [name, call] of [["a", "allocate"], ["b", "allocate"], ...sequence]) {
        if (call === "edge") {
          await sim.do(pin("a", 1), wait("3ms"), pin("a", 0));
          for (const model of Object.values(models)) {
            if (model.masked) model.pending = true;
            else if (model.state === "enabled") model.calls++;
          }
        } else {
          const attempt = sim.call(({ interrupts }) => {
            if (call === "allocate") [handles[name]] = interrupts.source(name).allocate({ type: "fixed" });
            else handles[name][call](() => ++calls[name]);
          });
          assert.equal(
            await attempt.then(
              () => true,
              () => false,
            ),
            predict(models[name], call),
            call,
          );
        }
        await sim.do(wait("3ms"));
        for (const [each, { state, masked, pending }] of Object.entries(handles)) {
          assert.deepEqual({ state, masked, pending, calls: calls[each] }, models[each]);
        }
      }
      served += calls.a + calls.b;
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
    assert.ok(served > 50, `only ${served} interrupts were served`);
  });
});
