import assert from "node:assert/strict";
import { join } from "node:path";
import { BOARD, dormouse, makeFolder, makeProject, SUSPENDS } from "./helpers.js";

const FAILS = SUSPENDS.replace("A press suspends", "Wrong").replace("state: suspend", "state: on");

describe("dormouse-pm run", () => {
  it("prints a timeline and the energy", async () => {
    const { status, stdout, stderr } = await dormouse(makeProject(), ["run"]);
    assert.deepEqual([status, stderr], [0, ""]);
    assert.match(stdout, /00:00:00\.3\d\d .*state on[^]*00:00:02\.\d+ .*state suspend[^]*cpu deep-sleep/);
    assert.match(stdout, /Charge used +[\d.]+ uAh in 30\.1 s[^]*Battery life[^]*lamp[^]*PASS {2}A press suspends\n$/);
  });

  it("shows where a failed expectation is, both values and the last events, and runs the rest", async () => {
    const { status, stdout } = await dormouse(makeProject({ "scenarios/0.yaml": FAILS }), ["run"]);
    assert.equal(status, 1);
    assert.match(
      stdout,
      /scenarios\/0\.yaml:6: state .*\n +expected: on\n +actual: +suspend\n +last events:\n[^]*cpu deep-sleep/,
    );
    assert.match(stdout, /FAIL {2}Wrong[^]*PASS {2}A press[^]*1 of 2 scenarios passed/);
  });

  it("lists contained errors beside the verdict, each once", async () => {
    const project = makeProject({
      "app.ts":
        'export default (system) => {\n system.alarms.every("poll", 60_000, () => { throw new Error("oops"); }); };',
      "scenarios/a.yaml": "steps: [wait: 210s]",
    });
    const { status, stdout } = await dormouse(project, ["run"]);
    assert.equal(status, 0);
    assert.match(stdout, /Contained errors.*\n +3 times from 00:01:00\S+ +poll: oops \(app\.ts:2\)\n\nPASS/);
    assert.doesNotMatch((await dormouse(makeProject(), ["run"])).stdout, /Contained/);
  });

  it("prints one line of JSON for each scenario and nothing else", async () => {
    const project = makeProject({ "scenarios/b.yml": FAILS, "app.ts": 'export default () => trace("hello\\n")' });
    const { status, stdout } = await dormouse(project, ["run", "--json", "--trace-limit", "3"]);
    const reports = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    assert.equal(status, 1);
    assert.deepEqual(
      reports.map(({ format, passed, trace }) => [format, passed, trace.length]),
      [
        [1, true, 3],
        [1, false, 3],
      ],
    );
    assert.ok(reports[0].traceDropped > 0);
  });

  it("finds the project from the scenario, the working directory or --project", async () => {
    const project = makeProject();
    for (const [folder, ...args] of [
      [makeFolder(), join(project, "scenarios/a.yaml")],
      [makeFolder(), project],
      [makeFolder(), "--project", project, "a"],
      [makeFolder({ "own.yaml": SUSPENDS }), "--project", project, "own.yaml"],
      [join(project, "scenarios")],
    ]) {
      assert.match((await dormouse(folder, ["run", ...args])).stdout, /PASS/, args.join(" "));
    }
  });

  it("shows progress on a terminal only, and erases it", async () => {
    const project = makeProject({ "scenarios/a.yaml": "steps: [repeat: { times: 9000, steps: [wait: 1min] }]" });
    assert.equal((await dormouse(project, ["run"])).stderr, "");
    const { stderr } = await dormouse(project, ["run"], { isTTY: true });
    assert.match(stderr, /\d+% of 6\.25 d: a/);
    assert.ok(stderr.endsWith("\r\x1b[K"));
  });

  it("keeps control characters in names away from the terminal", async () => {
    const project = makeProject({ "scenarios/a.yaml": 'name: "a\\e[2J\\nPASS\\x9b"\nsteps: [wait: 1s]' });
    assert.ok((await dormouse(project, ["run"])).stdout.startsWith("a\\u001b[2J\\u000aPASS\\u009b\n"));
    assert.equal(JSON.parse((await dormouse(project, ["run", "--json"])).stdout).name, "a\x1b[2J\nPASS\x9b");
  });

  for (const [fault, files, args, pattern] of [
    ["no project", { "board.json": undefined }, [], /no board\.json here or in any folder above/],
    ["a --project that is no folder", {}, ["--project", "nowhere"], /nowhere: error: This is not a folder/],
    ["no scenarios", { "scenarios/a.yaml": undefined }, [], /nothing would be tested/],
    ["a scenario that does not exist", {}, ["scenarios/b.yaml"], /no such scenario. Did you mean "a.yaml"/],
    [
      "a key that the board lacks",
      { "scenarios/b.yaml": "steps:\n- press: powr" },
      [],
      /b\.yaml:2: .*Did you mean "power"/,
    ],
    [
      "a board with errors",
      { "board.json": { ...BOARD, rails: { aux: { pin: 34 } } } },
      [],
      /board\.json:\d+: .*input only/,
    ],
    [
      "faults in three files at once",
      { "board.json": "{", "app.ts": "let", "scenarios/a.yaml": "step:" },
      [],
      /board\.json[^]*app\.ts[^]*a\.yaml/,
    ],
    ["an unknown option", {}, ["--jsno"], /Did you mean --json/],
    ["a limit that is no number", {}, ["--trace-limit", "all"], /whole number/],
  ]) {
    it(`refuses ${fault}, and runs nothing`, async () => {
      const { status, stdout, stderr } = await dormouse(makeProject(files), ["run", ...args]);
      assert.match(stderr, pattern);
      assert.deepEqual([status, stdout], [2, ""]);
    });
  }
});

describe("dormouse-pm check", () => {
  it("passes with warnings and fails with errors", async () => {
    const withPin = (pin) => dormouse(makeProject({ "board.json": { ...BOARD, rails: { aux: { pin } } } }), ["check"]);
    const [strapped, missing] = [await withPin(12), await withPin(24)];
    assert.deepEqual([strapped.status, missing.status], [0, 2]);
    assert.match(strapped.stderr, /^board\.json:15: warning: rails\.aux\.pin: GPIO12 is a strapping pin/);
    assert.match(missing.stderr, /^board\.json:15: error: /);
  });

  it("passes the examples", async () => {
    for (const example of ["handheld", "sensor-node"])
      assert.match((await dormouse(".", ["check", "--project", `examples/${example}`])).stdout, /no errors/);
  });
});

describe("dormouse-pm", () => {
  it("ends with 0 for help and its version, and with 2 for a wrong or missing command", async () => {
    const statuses = [];
    for (const args of [["--help"], ["--version"], ["rnu"], []]) statuses.push((await dormouse(".", args)).status);
    assert.deepEqual(statuses, [0, 0, 2, 2]);
  });
});
