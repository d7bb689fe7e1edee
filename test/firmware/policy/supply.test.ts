import assert from "node:assert/strict";
import { entries, HANDHELD, names, NO_TIMEOUTS, powerUp, SECOND, throwsCode, values, wait } from "../rig.js";

/** A cell that does not sag, so that the firmware measures the voltages that a test sets. */
const AWAKE = { ...HANDHELD, timeouts: NO_TIMEOUTS, battery: { ...HANDHELD.battery, resistance: "0ohm" } };
/** Its display sags the cell by 0.7 V. */
const HEAVY = {
  ...HANDHELD,
  battery: { ...HANDHELD.battery, resistance: "0.8ohm" },
  rails: { ...HANDHELD.rails, display: { ...HANDHELD.rails.display, load: "875mA" } },
};
const levels = (sim) => values(sim, "setting", "battery-level");

describe("the battery", () => {
  it("moves between levels with hysteresis", async () => {
    const sim = await powerUp(AWAKE);
    for (const [volts, level] of [
      [3.52, "ok"],
      [3.45, "low"],
      [3.68, "low"],
      [3.75, "ok"],
      [3.25, "critical"],
    ]) {
      await sim.do({ battery: { volts } }, wait("80s"), { expect: { settings: { "battery-level": level } } });
    }
    assert.deepEqual(levels(sim), ["low", "ok", "critical"]);
    await sim.do({ expect: { state: "off", cpu: "deep-sleep", rails: { display: "off", audio: "off" } } });
  });

  it("is not moved by noise near a threshold, a short sag or failed reads", async () => {
    const sim = await powerUp(AWAKE, undefined, { battery: "3.54V" });
    await sim.do({ battery: { noise: "40mV" } }, wait("6h"));
    const sag = [{ battery: { volts: 3.1 } }, wait("7s"), { battery: { volts: 3.54 } }, wait("6s")];
    await sim.do({ repeat: { times: 60, steps: sag } }, { battery: { failedReads: 100 } }, wait("30min"), {
      expect: { state: "on" },
    });
    assert.deepEqual(
      names(sim, "setting").filter((name) => name.startsWith("battery")),
      [],
    );
  });

  it("does not count samples toward a level on the other side", async () => {
    const sim = await powerUp(AWAKE, undefined, { battery: "3.45V" });
    await sim.do({ battery: "3.9V" }, wait("46s"), { battery: "3.2V" }, wait("1min"));
    assert.deepEqual(levels(sim), ["low", "critical"]);
  });

  it("follows the curve for its percentage, and tells subscribers", async () => {
    const curve = [
      { voltage: "3.4V", charge: "0%" },
      { voltage: "4.2V", charge: "100%" },
    ];
    const heard = [];
    const board = {
      timeouts: NO_TIMEOUTS,
      battery: { pin: 1, divider: { top: "1M", bottom: "1M" }, resistance: "0ohm", curve },
    };
    const sim = await powerUp(
      board,
      ({ policy }) => void policy.subscribe("test", (n) => n.kind === "battery" && heard.push(n.battery.percent)),
    );
    assert.equal(sim.system.settings.get("battery-percentage"), 75);
    await sim.do({ battery: "3.8V" }, wait("3min"));
    assert.deepEqual(heard, [50]);
  });

  it("powers nothing and writes nothing on a flat cell, looks again rarely, and starts unaided", async () => {
    const sim = await powerUp(HEAVY, ({ policy }) => policy.setTimeoutMillis("usb", "suspend", 1000), {
      battery: "3.2V",
    });
    await sim.do({ press: { key: "power", for: "2s" } }, wait("1h"), { battery: "3.5V" }, wait("1h"));
    await sim.do({ expect: { state: "off", flashWrites: 0, boots: "<= 13" } });
    assert.deepEqual([entries(sim, "rail"), levels(sim), names(sim, "state")], [[], ["critical"], ["off"]]);
    await sim.do({ battery: "3.8V" }, wait("16min"));
    assert.deepEqual(names(sim, "state").slice(0, 2), ["off", "on"]);
  });

  it("does not brown out in a loop on a cell that reads well at rest", async () => {
    const sim = await powerUp(HEAVY, undefined, { battery: "3.45V" });
    await sim.do(wait("1h"), { expect: { state: "off", boots: "<= 9" } });
    assert.equal(entries(sim, "boot", "brownout").length, 1);
  });

  it("starts on USB after a shutdown, and shuts down again without it", async () => {
    const sim = await powerUp(HANDHELD, undefined, { battery: "3.2V" });
    await sim.do(wait("10s"), { supply: "usb" }, wait("1s"), { expect: { state: "on", rails: { display: "on" } } });
    await sim.do({ supply: "battery" }, wait("3s"), { expect: { state: "off", cpu: "deep-sleep" } });
  });

  it("stays off after a charge if it was a person who switched it off", async () => {
    const sim = await powerUp(HANDHELD);
    await sim.do(
      { press: { key: "power", for: "3s" } },
      { battery: "3.2V" },
      wait("1min"),
      { press: "power" },
      wait("1min"),
    );
    await sim.do({ battery: "4V" }, { supply: "usb" }, wait("1h"), { expect: { state: "off" } });
    await sim.do({ supply: "battery" }, { press: { key: "power", for: "1.5s" } }, wait("1s"), {
      expect: { state: "on" },
    });
  });

  it("keeps its level through deep sleep without logging it again", async () => {
    const sim = await powerUp(HANDHELD, undefined, { battery: "3.45V" });
    await sim.do({ battery: "3.6V" }, wait("1h"), { press: "power" }, wait("1s"), { expect: { boots: 2 } });
    assert.deepEqual([levels(sim), sim.system.policy.battery.level], [["low"], "low"]);
    assert.ok(entries(sim, "setting", "power-saving").every(({ atMicros }) => atMicros < SECOND));
  });
});

describe("settings", () => {
  it("gives the value at once, then each change, and can be left from inside a callback", async () => {
    const sim = await powerUp({});
    const heard = [];
    await sim.call(({ settings }) => {
      settings.define({ name: "volume", guid: "aaaaaaaa-0000-0000-0000-000000000001", value: 1 });
      const first = settings.subscribe("a", "AAAAAAAA-0000-0000-0000-000000000001", (value) => {
        heard.push(`a${value}`);
        if (value === 2) [first, second].forEach((each) => each.close());
      });
      const second = settings.subscribe("b", "volume", (value) => heard.push(`b${value}`));
      settings.subscribe("c", "volume", (value) => heard.push(`c${value}`));
      for (const value of [1, 2, 3]) settings.set("volume", value);
      throwsCode(() => settings.set("lid", "open"), "refused");
      throwsCode(() => settings.set("volume", NaN), "invalid-argument");
      throwsCode(() => settings.define({ name: "volume" }), "invalid-argument");
      throwsCode(() => settings.get("volum"), "not-found", /known: .*volume/);
      settings.subscribe("d", "lid", () => heard.push("there is no lid"));
    });
    assert.deepEqual(heard, ["a1", "b1", "c1", "a2", "c2", "c3"]);
  });
});

describe("power limits", () => {
  it("applies the lowest target, else the default for the supply, and tells policies who comes and goes", async () => {
    const sim = await powerUp(HANDHELD);
    const [applied, seen] = [[], []];
    const made = await sim.call(({ limits }) => {
      limits.watch("policy", (name, present) => seen.push(`${name} ${present}`));
      const attributes = [{ type: "burst", min: 10, max: 90, usbDefault: 80, batteryDefault: 40 }];
      const target = limits.publish("radio", attributes, ([value]) => applied.push(value.target));
      const [a, b] = ["a", "b"].map((owner) => limits.request(owner, "radio"));
      a.set([{ type: "burst", target: 60 }]);
      b.set([{ type: "burst", target: 20 }]);
      a.set([{ type: "burst", target: 30 }]);
      throwsCode(() => b.set([{ type: "burst", target: 91 }]), "invalid-argument", /burst limit of radio.*10 to 90/);
      b.close();
      a.set([{ type: "burst" }]);
      return { target, a };
    });
    await sim.do({ supply: "usb" }, wait("1s"));
    await sim.call(() => (made.target.close(), throwsCode(() => made.a.values(), "invalid-state", /radio has left/)));
    assert.deepEqual(applied, [40, 60, 20, 30, 40, 80]);
    assert.deepEqual(seen, ["cpu true", "radio true", "radio false"]);
  });

  it("slows the CPU to stay within a limit", async () => {
    const sim = await powerUp(HANDHELD);
    await sim.call(({ limits }) => limits.request("test", "cpu").set([{ type: "continuous", target: 50 }]));
    await sim.do({ press: "1" });
    assert.ok(sim.report().energy.byConsumer["cpu active 160 MHz"] > 0);
  });
});
