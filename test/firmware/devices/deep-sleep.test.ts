import assert from "node:assert/strict";
import { assertNear, entries, powerUp, SECOND, values, wait } from "../rig.js";

const rails = { vcc: { pin: 38, settleTime: "5ms", externalPull: { to: "down", resistance: "100k" } } };
const board = (sensor) => ({
  rails,
  states: { suspend: { ceiling: "D0" } },
  devices: { sensor: { rail: "vcc", onDemand: true, ...sensor } },
});
const everyTenMinutes = ({ alarms, devices }) =>
  void alarms.every("use", 600_000, () => devices.get("sensor").use("test", () => {}));

describe("a device that may stay on in `suspend`", () => {
  for (const seconds of [2, 200]) {
    it(`still powers down after a delay of ${seconds} s`, async () => {
      const sim = await powerUp(board({ powerDownDelay: `${seconds}s` }), everyTenMinutes);
      await sim.do(wait("19min"), { expect: { cpu: "deep-sleep", boots: seconds === 2 ? 2 : 3 } });
      const [on, off] = entries(sim, "rail");
      assertNear(off.atMicros - on.atMicros, seconds * SECOND, 20_000);
    });
  }

  it("keeps to its cycle budget across deep sleep", async () => {
    const sim = await powerUp(board({ lifetimeCycles: 12_167 }), everyTenMinutes);
    await sim.do(wait("23h"), { expect: { cpu: "deep-sleep", flashWrites: 1, errors: 0 } });
    assert.equal(values(sim, "rail").filter((level) => level === "off").length, 10);
  });

  it("is counted although the flash store is full", async () => {
    const sim = await powerUp(board({ lifetimeCycles: 12_167 }), ({ settings, devices, sleep }) => {
      settings.define({ name: "note", stored: true });
      settings.set("note", "x".repeat(960));
      devices.get("sensor").attach({ setLevel: () => sleep.delay("driver", 1) });
    });
    await sim.call(({ devices }) => devices.get("sensor").acquire("test"));
    await sim.do({ expect: { devices: { sensor: "on" }, crashes: 0, error: "Stored cycles" } });
  });
});

describe("a broken driver", () => {
  it("stops `suspend` twice, and then loses its supply", async () => {
    const sim = await powerUp({ rails, devices: { lamp: { rail: "vcc" } } });
    await sim.do({ fault: { device: "lamp", fail: "always" } }, wait("20min"));
    await sim.do({ expect: { cpu: "deep-sleep", rails: { vcc: "off" }, errors: 3 } });
  });
});
