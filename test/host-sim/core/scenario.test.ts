import assert from "node:assert/strict";
import { runScenario, ScenarioError, scenarioMicros } from "../../../host-sim/core/index.js";
import { nodeHost } from "../../../host-sim/project/node-host.js";
import { bare, button, entries, keypad, model, MS, pull, rail, SECOND, started, wait } from "./bench.js";

const TERMINAL = model(
  {
    buttons: [{ ...button("power", 35, "none"), role: "power" }],
    keypad: keypad(),
    rails: [rail("lamp", 21)],
    devices: [{ name: "lamp", rail: "lamp" }],
  },
  { externalPulls: [pull(35, "up"), pull(21, "down")] },
);

const run = (steps, options, project = { model: TERMINAL }) =>
  runScenario(project, { name: "test", steps }, nodeHost(), options);
const expect = (...expectations) => ({ do: "expect", expectations });
const compared = (of, is, value, more = {}) => ({ of, comparison: { is, value }, ...more });

describe("scenarios on the core", () => {
  const TYPE_A_KEY = [wait(SECOND), { do: "press", key: "3" }, { do: "console", line: "help" }, wait(SECOND)];

  for (const [right, wrong] of [
    [{ of: "state", equals: "on" }, { equals: "suspend" }],
    [{ of: "typed", equals: "3" }, { equals: "" }],
    [{ of: "rail", name: "lamp", equals: "on" }, { equals: "off" }],
    [{ of: "device", name: "lamp", equals: "on" }, { equals: "off" }],
    [{ of: "pin", name: "power", equals: "1" }, { equals: "floating" }],
    [{ of: "setting", name: "battery-level", equals: "ok" }, { equals: "low" }],
    [{ of: "console", contains: "status" }, { contains: "" }],
    [{ of: "error", contains: "" }, { contains: "boom" }],
    [compared("boots", "=", 1), compared("boots", ">", 1)],
    [compared("flashWrites", "<=", 0), compared("flashWrites", "<", 0)],
    [compared("microamps", ">=", 1000), compared("microamps", "<", 200)],
    [compared("averageMicroamps", ">", 5000), compared("averageMicroamps", "=", 200)],
    [compared("milliampHours", "<", 1), compared("milliampHours", ">", 1)],
    [compared("batteryLifeDays", "<", 30), compared("batteryLifeDays", ">", 30)],
    [compared("events", "=", 2, { kind: "key" }), { name: "4" }],
  ]) {
    it(`passes and fails an expectation of ${right.of}`, async () => {
      assert.deepEqual((await run([...TYPE_A_KEY, expect(right)])).failures, []);
      assert.equal((await run([...TYPE_A_KEY, expect({ ...right, ...wrong })])).failures.length, 1);
    });
  }

  it("gives a failure its place, both values and the events before it, and goes on", async () => {
    const source = { file: "a.yaml", line: 7 };
    const report = await run([...TYPE_A_KEY, expect({ of: "state", equals: "off", source }), wait(SECOND)], {
      traceLimit: 0,
    });
    assert.deepEqual(report.failures, ["a.yaml:7: state: expected off, actual on (at 2.1 s)"]);
    assert.ok(report.failureDetails[0].lastEvents.some(({ kind }) => kind === "console"));
    assert.deepEqual([report.passed, report.durationMicros, report.trace], [false, 3.1e6, []]);
  });

  it("keeps the latest entries, counts the rest and streams them all", async () => {
    const streamed = [];
    const report = await run(TYPE_A_KEY, { traceLimit: 5, onTrace: (entry) => streamed.push(entry) });
    assert.deepEqual([report.trace, report.traceDropped], [streamed.slice(-5), streamed.length - 5]);
  });

  it("gives the same report for a seed, however the waits are split, and another for another seed", async () => {
    const press = { do: "press", key: "power", bounceMicros: 5 * MS };
    const whole = await run([wait(SECOND), press, wait(SECOND)]);
    const split = { do: "repeat", times: 1000, steps: [wait(MS)] };
    assert.deepEqual(await run([split, press, split]), whole);
    assert.notDeepEqual((await run([wait(SECOND), press, wait(SECOND)], { seed: 2 })).trace, whole.trace);
    assert.equal(scenarioMicros([split, press, split]), whole.durationMicros);
  });

  it("refuses every step that does not fit the board, before it runs any", async () => {
    const source = { file: "a.yaml", line: 3 };
    const steps = [
      { do: "repeat", times: 2, steps: [{ do: "press", key: "powr", source }] },
      { do: "pin", name: "GPIO24", level: 1 },
      { do: "pulse", name: "power", forMicros: 5, everyMicros: 5, count: 2 },
      wait(NaN),
      expect({ of: "device", name: "lamp", equals: "dim" }, { of: "rail", name: "toString", equals: "off" }),
    ];
    await assert.rejects(run(steps), (error) => {
      assert.ok(error instanceof ScenarioError);
      assert.match(error.message, /^a\.yaml:3: Unknown button or key "powr"/);
      assert.deepEqual([error.problems.length, error.problems[4].candidates], [6, ["off", "on"]]);
      return true;
    });
  });

  for (const [fail, level, errors] of [
    ["none", "on", false],
    ["always", "off", true],
    ["refuse", "off", undefined],
    ["hang", "off", true],
  ]) {
    it(`leaves a device ${level} with the fault "${fail}", and passes`, async () => {
      const report = await run([
        { do: "fault", device: "lamp", fail },
        wait(10 * SECOND),
        expect({ of: "device", name: "lamp", equals: level }),
      ]);
      assert.deepEqual([report.failures, report.violations], [[], []]);
      if (errors !== undefined) assert.equal(report.counts.errors > 0, errors);
    });
  }

  it("fails only the next call with the fault 'next'", async () => {
    const press = [{ do: "press", key: "power" }, wait(SECOND)];
    const report = await run([{ do: "fault", device: "lamp", fail: "next" }, wait(SECOND), ...press, ...press]);
    assert.deepEqual([report.counts.errors, report.final.rails.lamp], [1, "on"]);
  });

  it("evaluates the application afresh at each boot, and has no system in between", async () => {
    let loads = 0;
    const board = await started({ model: TERMINAL, loadApp: () => (loads++, () => {}) });
    assert.equal(await board.call((system) => system.policy.state), "on");
    await board.step([wait(SECOND), { do: "press", key: "power", forMicros: 3 * SECOND }, wait(SECOND)]);
    assert.deepEqual([board.snapshot().cpu, board.system], ["deep-sleep", undefined]);
    await assert.rejects(board.call(assert.fail), /No program is running/);
    await board.step({ do: "press", key: "power", forMicros: 2 * SECOND });
    assert.equal(loads, board.snapshot().counts.boots);
    assert.ok(loads > 1);
  });

  it("runs to the next event, or to the limit", async () => {
    const board = await bare();
    await board.runToNextEvent(SECOND);
    assert.equal(board.nowMicros, entries(board, "cpu").at(-1).atMicros);
    const before = board.nowMicros;
    await board.runToNextEvent(SECOND);
    assert.equal(board.nowMicros, before + SECOND);
  });

  it("refuses a second call while one is running", async () => {
    const board = await started({ model: TERMINAL });
    const first = board.run(SECOND);
    await assert.rejects(board.run(SECOND), /already running/);
    await first;
  });
});
