import assert from "node:assert/strict";
import { LineEditor } from "../../../firmware/console/line-editor.js";
import { HANDHELD, powerUp, throwsCode, values, wait } from "../rig.js";

function app({ alarms, settings, console }) {
  alarms.every("tick", 600_000, () => {});
  settings.define({ name: "volume", value: 3 });
  console.addCommand({ name: "echo", help: "says it again", run: (words, print) => print(words.join("+")) });
  console.addCommand({ name: "fail", help: "", run: () => Promise.reject(new Error("later")) });
}

describe("the console", () => {
  const ANSWERS = [
    [
      "status",
      /state on, backlightoff in [\d.]+ s\nsource battery, cell \d+ mV, \d+%, ok\nboot 1 \(power-on\), errors 0/,
    ],
    ["WHY", /console: hold.*allows idle\nstate on: the system is awake, for [\d.]+ m?s/],
    ["devices", /rail display.main: on \(supply of display\)[^]*device backlight.main: on \(demand of backlight\)/],
    ["interrupts", /power: fired 0, unclaimed 0, overflowed 0/],
    ["alarms", /tick: in 10 min, every 10 min/],
    ["times", /on: [\d.]+ m?s/],
    ["events", /ago: state on[^]*ago: device backlight on/],
    ["state useridle", /^state useridle$/],
    ["settings", /lid: open[^]*volume: 3/],
    ["set volume 5", /volume: 5/],
    ["timeout usb useridle 1.5 min", /usb userIdle: 1.5 min/],
    ["ceiling on class:audio off", /class:audio in on: off/],
    ["override backlight dim", /override dim/],
    ["limit cpu continuous 44", /continuous\/0: 44 \(31 to 68\)/],
    ["limits", /cpu continuous\/0: none/],
    ["echo a  b", /^a\+b$/],
    ["help", /status[^]*echo +says it again[^]*Light sleep[^]*deep sleep[^]*debugger/],
    ["fail", /^error: later$/],
    ["frob", /^error: There is no command "frob"/],
    ["state nap", /^error: There is no system state "nap" \(known: on/],
    ["set volume loud", /^error: Setting volume takes/],
    ["timeout usb suspend 90", /^error: "90" is not a time/],
    ["ceiling on", /^error: Too few words/],
    [`state off ${"x".repeat(200)}`, /^error: The line was ignored: it is over 120 characters$/],
    ["state off é", /^error: The line was ignored: it is not plain ASCII text$/],
  ];

  for (const [line, answer] of ANSWERS) {
    it(`answers "${line.slice(0, 30)}"`, async () => {
      const sim = await powerUp(HANDHELD, app);
      await sim.do({ console: line }, wait("1s"), { expect: { errors: 0 } });
      assert.match(values(sim, "console", "out").join("\n"), answer);
      assert.notEqual(sim.system.policy.state, "off");
    });
  }

  it("acts on what it is told", async () => {
    const sim = await powerUp(HANDHELD, app);
    for (const line of ["timeout battery backlight 5s", "ceiling backlightoff audio off", "override backlight dim"])
      await sim.do({ console: line }, wait("1s"));
    await sim.do(wait("3s"), { expect: { state: "backlightoff", devices: { audio: "off", backlight: "dim" } } });
  });

  it("listens for 30 s, or until it is told to sleep", async () => {
    const sim = await powerUp(HANDHELD, app);
    await sim.do({ console: "status" }, wait("29s"), { expect: { cpu: "idle" } }, wait("2s"), {
      expect: { cpu: "light-sleep" },
    });
    await sim.do({ console: "state suspend" }, wait("1s"), { expect: { cpu: "deep-sleep" } });
  });

  it("refuses a command name that is taken", async () => {
    const sim = await powerUp({}, app);
    await sim.call(({ console }) =>
      throwsCode(() => console.addCommand({ name: "echo", help: "", run() {} }), "invalid-argument"),
    );
  });

  it("drops a line with binary bytes in it, and reads the next, with backspace", () => {
    const seen = [];
    const editor = new LineEditor({ onLine: (line) => seen.push(line), onBadLine: () => seen.push("refused") });
    editor.feed(Uint8Array.of(0, 255, 27, 65, 13, 10));
    for (const piece of ["wj", "\bhy\r", "\n"]) editor.feed(Buffer.from(piece));
    assert.deepEqual(seen, ["refused", "why"]);
  });
});
