import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BOARD, dormouse, makeProject, SUSPENDS } from "../cli/helpers.js";

const AWKWARD = '<b a="1">&$end é\x07';

/** The changes of each signal, as [tick, value] pairs. */
function readVcd(text) {
  const [header, body] = text.split("$enddefinitions $end\n");
  const names = new Map(
    [...header.matchAll(/^\$var (?:wire 1|real 64) (\S+) (\w+) \$end$/gm)].map(([, code, name]) => [code, name]),
  );
  assert.equal(names.size, header.split("$var").length - 1);
  const changes = Object.fromEntries([...names.values()].map((name) => [name, []]));
  let tick = -1;
  for (const line of body
    .trimEnd()
    .split("\n")
    .filter((each) => !each.startsWith("$"))) {
    const [, time, value, code] = /^#(\d+)$|^(?:r(?=\d))?([01](?=w)|[\d.e+-]+) ?(\w+)$/.exec(line);
    if (time === undefined) changes[names.get(code)].push([tick, Number(value)]);
    else assert.ok(tick < (tick = Number(time)));
  }
  return { changes, endTick: tick };
}

async function exported(files, ...args) {
  const folder = makeProject(files);
  const { stdout } = await dormouse(folder, [
    "run",
    "--json",
    "--vcd",
    "out/a.vcd",
    "--html",
    "out/a.html",
    "--junit",
    "out/a.xml",
    ...args,
  ]);
  const [vcd, html, xml] = ["vcd", "html", "xml"].map((extension) =>
    readFileSync(join(folder, `out/a.${extension}`), "utf8"),
  );
  return {
    reports: stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)),
    vcd: readVcd(vcd),
    html,
    xml,
  };
}

describe("file exports", () => {
  it("puts the trace's times and the report's charge in the VCD", async () => {
    const {
      reports: [report],
      vcd,
    } = await exported({});
    const rail = report.trace
      .filter(({ kind }) => kind === "rail")
      .map(({ atMicros, value }) => [Math.round(atMicros), Number(value === "on")]);
    assert.equal(rail.length, 2);
    vcd.changes.rail_aux
      .slice(1)
      .forEach(([tick, value], index) => assert.ok(value === rail[index][1] && Math.abs(tick - rail[index][0]) < 5));
    assert.deepEqual(
      vcd.changes.state_on.map(([, value]) => value),
      [0, 1, 0],
    );
    const current = vcd.changes.current_microamps;
    const charge = current.reduce(
      (sum, [tick, microamps], index) => sum + microamps * ((current[index + 1]?.[0] ?? vcd.endTick) - tick),
      0,
    );
    assert.ok(Math.abs(charge / 3.6e12 / report.energy.milliampHours - 1) < 1e-4);
  });

  it("keeps every event, whatever the trace limit", async () => {
    const {
      reports: [report],
      vcd,
      html,
    } = await exported(
      {
        "scenarios/a.yaml":
          "steps: [repeat: { times: 200, steps: [wait: 29s, press: power, wait: 29s, press: power] }]",
      },
      "--trace-limit",
      "5",
    );
    assert.equal(
      vcd.changes.state_suspend.filter(([, value]) => value).length,
      html.match(/ {2}state suspend\n/g).length,
    );
    assert.equal(
      /<details>[^]*?<pre>([^]*?)<\/pre>/.exec(html)[1].trimEnd().split("\n").length,
      report.traceDropped + 5,
    );
    assert.ok(report.traceDropped > 3000);
  });

  it("holds several scenarios, and their failures", async () => {
    const { vcd, html, xml } = await exported({ "scenarios/b.yaml": SUSPENDS.replace("aux: off", "aux: on") });
    assert.equal(vcd.endTick, 60.2e6);
    assert.deepEqual(
      vcd.changes.scenario_2_A_press_suspends.map(([, value]) => value),
      [0, 1],
    );
    assert.match(html, /1 of 2 scenarios passed[^]*<svg[^]*blocked a deeper sleep[^]*FAIL[^]*b\.yaml:6/);
    assert.match(xml, /<testsuite [^>]*tests="2" failures="1"[^]*<failure message="[^"]*b\.yaml:6/);
    assert.doesNotMatch(html, /<script|src=|href=|url\(|NaN/);
  });

  it("keeps names as text", async () => {
    const board = {
      ...BOARD,
      rails: { [AWKWARD]: BOARD.rails.aux },
      devices: { [AWKWARD]: { ...BOARD.devices.lamp, rail: AWKWARD } },
    };
    const scenario = { name: AWKWARD, steps: [{ wait: "1s" }, { expect: { rails: { [AWKWARD]: "off" } } }] };
    const { vcd, html, xml } = await exported({ "board.json": board, "scenarios/a.yaml": scenario });
    assert.ok("rail_x3cb_ax3dx221x22x3ex26x24end_xe9x7" in vcd.changes);
    for (const markup of [html, xml]) {
      assert.ok(markup.includes("&#60;b a=&#34;1&#34;&#62;&#38;$end é\\u0007"));
      assert.ok(!markup.includes("<b ") && !markup.includes("\x07"));
    }
  });

  it("draws a scenario that takes no time", async () => {
    assert.doesNotMatch((await exported({ "scenarios/a.yaml": "steps: [supply: usb]" })).html, /NaN|Infinity/);
  });

  for (const args of [
    ["--vcd", "scenarios/a.yaml"],
    ["--html", "board.json"],
    ["--vcd", "x", "--html", "./x"],
    ["--junit", "scenarios"],
    ["--vcd", "app.ts/x"],
  ]) {
    it(`refuses ${args.join(" ")} before it runs`, async () => {
      const folder = makeProject();
      const { status, stdout } = await dormouse(folder, ["run", ...args]);
      assert.deepEqual([status, stdout, existsSync(join(folder, "x"))], [2, "", false]);
      assert.equal((await dormouse(folder, ["run"])).status, 0);
    });
  }
});
