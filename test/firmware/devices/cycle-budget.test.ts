import assert from "node:assert/strict";
import { powerUp, values, wait } from "../rig.js";
import { SENSOR } from "./boards.js";

describe("the cycle budget", () => {
  // 30% of 12,167 in the first year is ten cycles a day.
  const board = (more = {}) => ({
    ...SENSOR,
    devices: { sensor: { rail: "vcc", onDemand: true, lifetimeCycles: 12_167, ...more } },
  });
  const cycle = async (sim, times) => {
    for (let count = 0; count < times; count++) {
      await sim.call(({ devices }) => devices.get("sensor").use("test", () => {}));
      await sim.do(wait("1s"));
    }
  };
  const powerOffs = (sim) => values(sim, "device").filter((level) => level === "off").length;

  it("budgets by running time when there is no date, and powers off once that allows", async () => {
    const sim = await powerUp(board());
    await cycle(sim, 15);
    assert.equal(powerOffs(sim), 10);
    await sim.do(wait("23h"), { expect: { rails: { vcc: "on" } } }, wait("2h"), {
      expect: { rails: { vcc: "off" }, flashWrites: 1 },
    });
  });

  it("budgets by the service date when the clock is set", async () => {
    const sim = await powerUp(board({ serviceDate: "202500" }), undefined, { date: "2025-01-02T12:00:00Z" });
    await cycle(sim, 25);
    assert.equal(powerOffs(sim), 20);
  });

  it("keeps the exact count through a reboot, never understates it after a power cut, and yields to `suspend`", async () => {
    const sim = await powerUp(board());
    await cycle(sim, 6);
    await sim.call(({ policy }) => policy.request("reboot"));
    await sim.do(wait("1s"));
    await cycle(sim, 6);
    assert.equal(powerOffs(sim), 10);
    await sim.do({ press: "power" }, { expect: { rails: { vcc: "off" } } }, { "power-cut": "1s" }, wait("1s"));
    await cycle(sim, 1);
    await sim.do({ expect: { rails: { vcc: "on" } } });
  });
});
