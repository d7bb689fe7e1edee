import assert from "node:assert/strict";
import { PowerState, StateFlags } from "dormouse-pm";
import { loadProject } from "dormouse-pm/sim";
import { assertNear, entries, HANDHELD, names, pin, powerUp, SECOND, wait } from "../rig.js";

const SWITCH_OFF = [{ press: { key: "power", for: "3s" } }, wait("1min")];
const SWITCH_ON = [{ press: { key: "power", for: "1.5s" } }];

describe("coming on from `off`", () => {
  it("leaves holds, delays and acquisitions from the boot or a listener as they were asked for", async () => {
    const waits = [];
    const sim = await powerUp({ devices: { a: { onDemand: true }, b: { onDemand: true } } }, (system) => {
      const work = async (device) => {
        const start = system.nowMicros();
        await Promise.all([system.devices.get(device).acquire("test"), system.sleep.delay("test", 10_000)]);
        waits.push(system.nowMicros() - start);
      };
      if (system.counters.boots === 1) return;
      void work("a");
      system.policy.subscribe("test", ({ state }) => state === "on" && work("b"));
    });
    await sim.do(SWITCH_OFF, SWITCH_ON, wait("15s"), {
      expect: { state: "on", devices: { a: "on", b: "on" }, errors: 0 },
    });
    assert.equal(waits.length, 2);
    for (const micros of waits) assertNear(micros, 10 * SECOND, 3000);
  });

  it("starts the alarms again even if it goes straight on to `suspend`", async () => {
    const sim = await powerUp({}, ({ policy, alarms }) => {
      alarms.every("tick", 600_000, () => {});
      policy.subscribe("test", ({ from, state }) => from === "off" && state === "on" && policy.request("suspend"));
    });
    await sim.do(SWITCH_OFF, wait("1h"), SWITCH_ON, wait("1h"), {
      expect: { cpu: "deep-sleep", events: { kind: "alarm", count: 7 } },
    });
  });

  it("works at once after a flat cell was charged during deep sleep", async () => {
    const sim = await powerUp(HANDHELD, undefined, { battery: "3.2V", supply: "usb" });
    await sim.do(SWITCH_OFF, { battery: "4.15V" }, wait("3h"), { supply: "battery" }, SWITCH_ON, wait("40s"));
    assert.deepEqual(names(sim, "state"), ["on", "suspend", "off", "on", "backlightoff"]);
  });
});

describe("waking from deep sleep", () => {
  it("keeps the rules of an application's own sleeping state", async () => {
    class Shelved extends PowerState {
      readonly name = "shelved";
      override readonly flags = StateFlags.suspend;
      override readonly transitions = { "power-button": "on" };
    }
    const atBoot = [];
    const sim = await powerUp(
      HANDHELD,
      ({ policy }) => (policy.register(new Shelved()), void atBoot.push(policy.state)),
    );
    await sim.call(({ policy }) => policy.request("shelved"));
    await sim.do(wait("5min"), { press: { key: "5", for: "1s" } }, wait("1min"), {
      expect: { state: "shelved", cpu: "deep-sleep" },
    });
    await sim.do({ press: "power" }, wait("1s"), { expect: { state: "on" } });
    assert.deepEqual(atBoot, ["on", "shelved", "shelved"]);
  });

  it("goes back to sleep, not to `on`, after a crash during an alarm", async () => {
    const sim = await powerUp({}, ({ alarms, sleep }, { require }) => {
      alarms.every("tick", 600_000, () => (require("timer").set(() => assert.fail("bad"), 1), sleep.delay("test", 10)));
    });
    await assert.rejects(sim.do(wait("11min")), /bad/);
    assert.deepEqual(names(sim, "state").slice(-3), ["resuming", "resuming", "suspend"]);
  });

  it("with the handheld's lid closed meanwhile, lights nothing, and one long press does not also switch off", async () => {
    const sim = (await loadProject("examples/handheld")).start();
    await sim.do(wait("10min"), pin("lid", 0), wait("1min"));
    const before = entries(sim, "rail").length;
    await sim.do({ press: { key: "power", for: "3s" } }, wait("1s"), { expect: { state: "screenoff" } });
    assert.equal(entries(sim, "rail").length, before);
    await sim.do({ press: { key: "power", for: "3s" } }, { expect: { state: "off" } });
  });
});
