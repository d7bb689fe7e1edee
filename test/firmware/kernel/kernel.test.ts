import assert from "node:assert/strict";
import { RingBuffer } from "dormouse-pm";
import fc from "fast-check";
import { assertNear, powerUp, throwsCode, wait } from "../rig.js";

describe("RingBuffer", () => {
  it("keeps order round the ring, and counts what it refuses", () => {
    const ring = new RingBuffer(2);
    assert.deepEqual(
      [ring.push(1), ring.push(2), ring.push(3), ring.shift(), ring.push(4)],
      [true, true, false, 1, true],
    );
    assert.deepEqual([ring.length, ring.dropped, ring.shift(), ring.shift(), ring.shift()], [2, 1, 2, 4, undefined]);
    throwsCode(() => new RingBuffer(0), "invalid-argument");
  });
});

describe("deadlines", () => {
  it("each run on time, whichever others are set or cancelled", async () => {
    const plans = fc.array(fc.tuple(fc.integer({ min: 1, max: 500 }), fc.boolean()), { minLength: 5, maxLength: 60 });
    const property = fc.asyncProperty(plans, async (plan) => {
      const sim = await powerUp({});
      const late = [];
      await sim.call((system) => {
        const start = system.nowMicros();
        const timers = plan.map(([timeoutMillis], at) => {
          const onChange = (active) => active || late.push(system.nowMicros() - start - 1000 * timeoutMillis);
          return system.policy.activityTimer({ name: `t${at}`, timeoutMillis, onChange });
        });
        timers.forEach((timer) => timer.poke());
        timers.forEach((timer, at) => plan[at][1] && timer.close());
      });
      await sim.do(wait("1s"));
      assert.equal(late.length, plan.filter(([, cancelled]) => !cancelled).length);
      for (const micros of late) assertNear(micros, 1000, 1000);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe("error listeners", () => {
  it("hear of each contained error with its owner, and cannot feed on their own", async () => {
    const heard = [];
    const sim = await powerUp({}, (system) => {
      system.onError("log", (error, owner) => heard.push(`${owner}: ${error.message}`));
      system.onError("thrower", () => assert.fail("again"));
      system.onError("rejecter", () => Promise.reject(new Error("again")));
      system.inputs.subscribe("menu", (_name, down) => assert.ok(!down, "broken"));
    });
    await sim.do({ press: "power" }, wait("1s"), { expect: { state: "suspend", errors: 3 } });
    assert.deepEqual([heard, sim.system.counters.errors], [["menu: broken"], 3]);
  });
});
