import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { assertPassed, createProject, InputError, loadProject } from "dormouse-pm/sim";
import { BOARD, makeProject, SUSPENDS } from "./helpers.js";

describe("dormouse-pm/sim", () => {
  it("runs a project's scenario file, with exports", async () => {
    const folder = makeProject();
    const report = await (await loadProject(folder)).runFile("scenarios/a.yaml", { junit: join(folder, "out.xml") });
    assertPassed(report);
    assert.equal(report.final.state, "suspend");
    assert.match(readFileSync(join(folder, "out.xml"), "utf8"), /tests="1" failures="0"/);
  });

  it("reports a failed scenario, which assertPassed words", async () => {
    const report = await createProject({ board: BOARD }).run(SUSPENDS.replace("aux: off", "aux: on"));
    assert.throws(() => assertPassed(report), /scenario:6: rail aux .*\n +expected: on\n +actual: +off/);
  });

  it("drives a board step by step, and calls an inline application at each boot", async () => {
    const systems = [];
    const board = createProject({ board: JSON.stringify(BOARD), app: (system) => void systems.push(system) }).start({
      battery: "3.9V",
    });
    await board.do({ wait: "1s" }, [{ press: "power" }], "- wait: 29s");
    assert.deepEqual([board.system, board.nowMicros, board.snapshot().batteryMillivolts], [undefined, 30.1e6, 3900]);
    await assert.rejects(board.call(() => {}));
    await board.do({ press: "power" }, { wait: "1s" });
    assert.equal(systems.length, 2);
    assert.equal(board.system, systems[1]);
    assert.equal(await board.call((system) => system.policy.state), "on");
  });

  it("stops at a failed expectation, and can go on", async () => {
    const board = createProject({ board: BOARD }).start();
    await assert.rejects(board.do({ wait: "1s" }, { expect: { state: "off" } }, { wait: "1h" }), /expected: off/);
    await board.do({ expect: { state: "on" } });
    assert.deepEqual([board.nowMicros, board.report().failures.length], [1e6, 1]);
  });

  it("lets time pass for a promise that a call returns", async () => {
    let Timer;
    const board = createProject({
      board: BOARD,
      app: (_system, environment) => void (Timer = environment.require("timer")),
    }).start();
    await board.do({ wait: "1s" });
    assert.equal(await board.call(() => new Promise((resolve) => Timer.set(() => resolve("done"), 500))), "done");
    assert.ok(board.nowMicros >= 1.499e6 && board.nowMicros < 1.51e6);
    await assert.rejects(
      board.call(() => Promise.reject(new Error("mine"))),
      /mine/,
    );
    await assert.rejects(
      board.call(() => new Promise(() => {})),
      /still pending/,
    );
    assert.equal(board.report().counts.crashes, 0);
  });

  it("throws an InputError for bad input", async () => {
    const project = createProject({ board: BOARD });
    assert.throws(() => createProject({ board: { ...BOARD, chip: "z80" } }), InputError);
    assert.throws(() => createProject({ board: BOARD, parts: ["polcy"] }), /Did you mean "policy"/);
    assert.throws(() => project.start({ battery: 3.7 }), /needs a unit/);
    await assert.rejects(project.start().do({ press: "powr" }), InputError);
    await assert.rejects(project.run({ steps: [{ wait: 1 }] }), InputError);
  });
});
