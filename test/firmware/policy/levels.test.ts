import assert from "node:assert/strict";
import { events, HANDHELD, NO_TIMEOUTS, powerUp, throwsCode, wait } from "../rig.js";
import { request } from "./calls.js";

describe("a device's level", () => {
  const levels = ["off", "sleep", "standby", "low", "on"];
  const BOARD = {
    timeouts: NO_TIMEOUTS,
    devices: { a: { levels, class: "radio" }, b: { levels, class: "radio" }, c: { levels } },
  };
  const why = (sim) =>
    sim.system.devices.all.map(
      (device) => device.status().map(({ level, rule, owner }) => `${level} ${rule} ${owner}`)[0],
    );

  it("takes the device's ceiling over its class's, and that over the default", async () => {
    const states = { useridle: { ceiling: "D3", classes: { radio: "D4" }, devices: { a: "D1" } } };
    const sim = await powerUp({ ...BOARD, states });
    await request("useridle")(sim);
    assert.deepEqual(why(sim), ["low ceiling useridle", "off ceiling useridle", "sleep ceiling useridle"]);
  });

  it("counts requirements by state, in `suspend` only if forced, and never in `off`", async () => {
    const sim = await powerUp(BOARD, ({ policy, sleep }) => {
      policy.require({ owner: "sync", class: "radio", level: "D1" });
      policy.require({ owner: "pager", device: "b", level: "standby", force: true });
      policy.require({ owner: "clock", device: "c", state: "screenoff" });
      sleep.hold("test");
    });
    const at = async (state) => (await request(state)(sim), why(sim));
    assert.deepEqual(await at("useridle"), [
      "low requirement sync",
      "low requirement sync",
      "standby ceiling useridle",
    ]);
    assert.deepEqual((await at("screenoff"))[2], "on requirement clock");
    assert.deepEqual(await at("suspend"), [
      "sleep ceiling suspend",
      "standby requirement pager",
      "sleep ceiling suspend",
    ]);
    assert.deepEqual(await at("off"), Array(3).fill("off ceiling off"));
  });

  it("brings suspended devices back in reverse when one refuses, reports it, and does not spin", async () => {
    const heard = [];
    const sim = await powerUp(
      { devices: { a: {}, b: {}, c: {} } },
      ({ policy }) => void policy.subscribe("test", (n) => heard.push(n)),
    );
    const before = events(sim, "device").length;
    await sim.do({ fault: { device: "a", fail: "refuse" } }, { press: "power" }, { expect: { state: "on" } });
    assert.deepEqual(events(sim, "device").slice(before), ["c off", "b off", "b on", "c on"]);
    assert.deepEqual(
      heard.filter(({ kind }) => kind === "refused").map(({ state, device }) => [state, device]),
      [["suspend", "a"]],
    );
    await sim.do(wait("1h"), { expect: { errors: "< 20" } }, { fault: { device: "a", fail: "none" } }, wait("10min"), {
      expect: { cpu: "deep-sleep" },
    });
  });

  it("switches off although a driver hangs", async () => {
    const sim = await powerUp(HANDHELD);
    await sim.do({ fault: { device: "display", fail: "hang" } }, { press: { key: "power", for: "3s" } }, wait("15s"));
    await sim.do({ expect: { state: "off", cpu: "deep-sleep", rails: { display: "off" } } });
  });

  it("stores changed timeouts and ceilings, until they are put back", async () => {
    const sim = await powerUp({ devices: BOARD.devices });
    await sim.call(({ policy }) => {
      policy.setTimeoutMillis("battery", "userIdle", 5000);
      policy.setCeiling("useridle", { class: "radio" }, "off");
      throwsCode(() => policy.setCeiling("on", { device: "a" }, "D7"), "invalid-argument", /a has no level D7/);
      throwsCode(() => policy.setTimeoutMillis("battery", "suspend", -1), "invalid-argument");
    });
    await sim.do(wait("1s"), { "power-cut": "1s" }, wait("6s"), {
      expect: { state: "useridle", devices: { a: "off", c: "standby" }, flashWrites: 1 },
    });
    await sim.call(
      ({ policy }) => (
        policy.setCeiling("useridle", { class: "radio" }, undefined),
        policy.setTimeoutMillis("battery", "userIdle", undefined)
      ),
    );
    await sim.do(wait("1s"), { expect: { devices: { a: "standby" } } }, { "power-cut": "1s" }, wait("6s"), {
      expect: { state: "on" },
    });
  });
});
