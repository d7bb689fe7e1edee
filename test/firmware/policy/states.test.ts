import assert from "node:assert/strict";
import { PolicyMessage, PowerState, StateFlags, type PolicyEvent, type StateContext } from "dormouse-pm";
import {
  assertNear,
  entries,
  events,
  HANDHELD,
  names,
  NO_TIMEOUTS,
  powerUp,
  SECOND,
  throwsCode,
  wait,
} from "../rig.js";

const notify = (message, data?) => async (sim) => {
  assert.equal(await sim.call(({ policy }) => policy.notify(message, data)), true);
  await sim.do(wait("5ms"));
};
const request = (state) => (sim) => sim.call(({ policy }) => policy.request(state));
const unattended = (starting) => notify(PolicyMessage.unattendedMode, starting);
const powerButton = notify(PolicyMessage.powerButtonPressed);

/** Sets one timeout to 100 ms, lets it run out, and turns it off again. */
const timeout = (name) => async (sim) => {
  await sim.call(({ policy }) => policy.setTimeoutMillis("battery", name, 100));
  await sim.do(wait("110ms"));
  await sim.call(({ policy }) => policy.setTimeoutMillis("battery", name, 0));
};

const alarm = async (sim) => {
  await sim.call(({ alarms }) => alarms.open(`at ${sim.nowMicros}`, () => {}).start({ afterMillis: 1 }));
  await sim.do(wait("5ms"));
};

describe("every pair of state and event", () => {
  const REACH = {
    on: [],
    backlightoff: [timeout("backlight")],
    useridle: [request("useridle")],
    screenoff: [request("screenoff")],
    unattended: [unattended(true), powerButton],
    resuming: [request("suspend"), alarm],
    suspend: [request("suspend")],
    off: [request("off")],
    reboot: [request("reboot")],
    coldreboot: [request("coldreboot")],
  };
  const [ON, DOWN, _] = ["on", "suspend", undefined];
  // The first state that each event leads to, from each state above in turn.
  const TABLE = {
    activity: [(sim) => sim.call(({ policy }) => policy.userActivity()), [_, ON, ON, _, _, ON, ON, _, _, _]],
    "app button": [notify(PolicyMessage.appButtonPressed), [_, ON, ON, ON, ON, ON, ON, _, _, _]],
    "power button": [powerButton, [DOWN, DOWN, DOWN, ON, ON, ON, ON, _, _, _]],
    "power button released": [notify(PolicyMessage.suspendKeyReleased), []],
    reevaluate: [notify(PolicyMessage.reevaluateState), []],
    "power change": [notify(PolicyMessage.powerChange), []],
    oem: [notify(PolicyMessage.oemBase), []],
    "unattended start": [unattended(true), [_, _, _, _, _, "unattended", "unattended"]],
    "unattended end": [unattended(false), [_, _, _, _, DOWN]],
    "backlight timeout": [timeout("backlight"), ["backlightoff", _, _, _, _, DOWN]],
    "user idle timeout": [timeout("userIdle"), ["useridle", "useridle", _, _, _, DOWN]],
    "suspend timeout": [timeout("suspend"), [DOWN, DOWN, DOWN, DOWN, DOWN, DOWN]],
    alarm: [alarm, [_, _, _, _, _, _, "resuming"]],
    "long hold": [(sim) => sim.do({ press: { key: "power", for: "1.1s" } }), [DOWN, DOWN, DOWN, ON, ON, ON, ON, ON]],
  };

  for (const [event, [cause, expected]] of Object.entries(TABLE)) {
    it(event, async () => {
      for (const [at, [state, steps]] of Object.entries(REACH).entries()) {
        // The hold keeps the chip running, and the system in the states that would end at once.
        const sim = await powerUp({ timeouts: NO_TIMEOUTS }, ({ sleep }) => void sleep.hold("test"));
        for (const step of steps) await step(sim);
        assert.equal(sim.system.policy.state, state);
        const before = names(sim, "state").length;
        await cause(sim);
        assert.equal(names(sim, "state")[before], expected[at], `in ${state}`);
      }
    });
  }
});

describe("the default policy", () => {
  const seconds = (sim) =>
    entries(sim, "state").map(({ name, atMicros }) => `${name} ${Math.round(atMicros / SECOND)}`);

  it("counts its timeouts from the last activity, by supply", async () => {
    const [battery, usb] = [await powerUp(HANDHELD), await powerUp(HANDHELD, undefined, { supply: "usb" })];
    await battery.do(wait("19s"), { press: "1" }, wait("20min"));
    await usb.do(wait("20min"));
    assert.deepEqual(seconds(battery), ["on 0", "backlightoff 50", "useridle 80", "suspend 320"]);
    assert.deepEqual(seconds(usb), ["on 0", "backlightoff 60", "useridle 120", "suspend 600"]);
  });

  it("restarts them when the supply changes, but not when `on` is requested", async () => {
    const sim = await powerUp(HANDHELD);
    await sim.do(wait("39s"), { supply: "usb" }, wait("130s"));
    await request("on")(sim);
    assert.deepEqual(sim.system.policy.nextTimeout().state, "backlightoff");
    await sim.do(wait("20min"));
    assert.deepEqual(seconds(sim), [
      "on 0",
      "backlightoff 30",
      "useridle 160",
      "on 170",
      "backlightoff 230",
      "useridle 290",
      "suspend 640",
    ]);
  });

  it("counts unattended requests, and keeps all but display and audio as in `on`", async () => {
    const sim = await powerUp({ ...HANDHELD, devices: { ...HANDHELD.devices, radio: {} } });
    for (const step of [unattended(false), unattended(true), unattended(true), powerButton, unattended(false)])
      await step(sim);
    await sim.do({ expect: { state: "unattended", devices: { radio: "on", display: "off", audio: "off" } } });
    await unattended(false)(sim);
    await sim.do({ expect: { state: "suspend", devices: { radio: "off" } } });
  });

  it("suspends from `unattended` in the end, even if the count is never given back", async () => {
    const sim = await powerUp({});
    await unattended(true)(sim);
    await sim.do(wait("20min"));
    assert.deepEqual(seconds(sim).slice(-2), ["unattended 300", "suspend 600"]);
  });

  it("leaves `resuming` as soon as nothing holds it, and after 15 s at the latest", async () => {
    for (const [holdMillis, expected] of [
      [3000, 3],
      [60_000, 15],
    ]) {
      const sim = await powerUp(
        {},
        ({ alarms, sleep }) => void alarms.every("work", 1000_000, () => sleep.delay("work", holdMillis)),
      );
      await sim.do(wait("1100s"));
      assert.deepEqual(seconds(sim).slice(-2), ["resuming 1000", `suspend ${1000 + expected}`]);
    }
  });

  it("handles messages in order, passes OEM ones on, and refuses bad ones and a full queue", async () => {
    const heard = [];
    const sim = await powerUp(
      {},
      ({ policy }) => void policy.subscribe("test", (n) => n.kind === "oem" && heard.push(n.data)),
    );
    await sim.call(({ policy }) => {
      for (const bad of [[0], [7], [0xffff], [2 ** 32], [1.5], ["4"], [4, 1], [3, -1], [0x10000, 0.5]])
        assert.equal(policy.notify(...bad), false);
      const accepted = Array.from({ length: 33 }, (_, at) => policy.notify(PolicyMessage.oemBase + 2, at));
      assert.equal(accepted.indexOf(false), 32);
    });
    await sim.do(wait("10ms"));
    assert.deepEqual(heard, [...Array(32).keys()]);
    assert.equal(names(sim, "policy")[0], "PPN_OEMBASE+2");
  });

  it("handles messages at the priority it is given", async () => {
    const sim = await powerUp({});
    for (const [priority, expected] of [
      [9, ["policy", "other"]],
      [1, ["other", "policy"]],
    ]) {
      const order = [];
      await sim.call(({ policy, interrupts }) => {
        policy.setPriority(priority);
        policy.subscribe("test", () => order.push("policy"));
        policy.notify(PolicyMessage.oemBase);
        interrupts.soft("other", () => order.push("other"), 5).trigger();
      });
      await sim.do(wait("5ms"));
      assert.deepEqual(order, expected);
    }
  });

  it("reboots with its retained memory, and cold-reboots without", async () => {
    const counts = [];
    const sim = await powerUp({}, ({ retained }) => void counts.push(retained.array("count", Uint8Array, 1)[0]++));
    for (const state of [StateFlags.reset, "reboot", "coldreboot"]) {
      await request(state)(sim);
      await sim.do(wait("1s"), { expect: { state: "on" } });
    }
    assert.deepEqual([counts, sim.system.sleep.lastCrash], [[0, 1, 2, 0], undefined]);
  });

  it("keeps time in each state across deep sleep", async () => {
    const sim = await powerUp({});
    await sim.do(wait("1h"), { press: "power" }, wait("1s"));
    const micros = Object.fromEntries(sim.system.policy.timeInStates().map(({ state, micros }) => [state, micros]));
    assertNear(micros.useridle, 240 * SECOND, 5000);
    assertNear(micros.suspend, 3301 * SECOND, 5000);
  });
});

describe("an application's own states", () => {
  it("adds an Off state in the manner of the Compact 2013 example", async () => {
    const entered = [];
    class PowerStateOff extends PowerState {
      readonly name = "off";
      override readonly flags = StateFlags.off;
      override readonly ceiling = "D4";
      override readonly transitions = { "hold-for-on": "on" };

      override enter(from: string) {
        entered.push(from);
      }
    }
    const sim = await powerUp(HANDHELD, ({ policy }) => policy.register(new PowerStateOff()));
    await request(StateFlags.off)(sim);
    await sim.do(wait("1s"), { expect: { state: "off", cpu: "deep-sleep", rails: { display: "off", audio: "off" } } });
    await sim.do({ press: { key: "power", for: "1.2s" } }, { expect: { state: "on" } });
    assert.deepEqual(entered, ["on"]);
  });

  it("answers OEM messages and its own timeout, with the board's ceilings over its defaults", async () => {
    class Docked extends PowerState {
      readonly name = "docked";
      override readonly ceiling = "D4";
      override readonly timeoutMillis = 5000;

      override onEvent(event: PolicyEvent, context: StateContext) {
        if (event === "oem") return context.data === 1 ? "screenoff" : undefined;
        return event === "timeout" ? "useridle" : super.onEvent(event, context);
      }
    }
    const board = { devices: { a: {}, b: {} }, states: { docked: { devices: { b: "on" } } } };
    const sim = await powerUp(board, ({ policy }) => policy.register(new Docked()));
    await request("DOCKED")(sim);
    await notify(PolicyMessage.oemBase, 2)(sim);
    await sim.do({ expect: { state: "docked", devices: { a: "off", b: "on" } } }, wait("5s"), {
      expect: { state: "useridle" },
    });
    await request("docked")(sim);
    await notify(PolicyMessage.oemBase, 1)(sim);
    await sim.do({ expect: { state: "screenoff" } });
  });

  it("runs a sleeping state's timeout across deep sleep and alarm wakes", async () => {
    class Nap extends PowerState {
      readonly name = "nap";
      override readonly flags = StateFlags.suspend;
      override readonly timeoutMillis = 3600_000;
      override readonly transitions = { timeout: "off", alarm: "resuming" };
    }
    const sim = await powerUp({}, ({ policy, alarms }) => {
      policy.register(new Nap());
      alarms.every("tick", 1000_000, () => {});
    });
    await request("nap")(sim);
    await sim.do(wait("59min"), { expect: { state: "nap", cpu: "deep-sleep", boots: 4 } }, wait("1h"), {
      expect: { state: "off", boots: 5 },
    });
    assertNear(entries(sim, "state", "off")[0].atMicros, 3601 * SECOND, 10_000);
  });

  it("refuses bad states and requests, and survives states that misbehave", async () => {
    const sim = await powerUp({});
    const state = (fields) => Object.assign(new (class extends PowerState {})(), fields);
    await sim.call(({ policy }) => {
      throwsCode(() => policy.register(state({ name: "Docked" })), "invalid-argument", /lower-case/);
      throwsCode(() => policy.register(state({ name: "on", basedOn: "backlightoff" })), "cycle");
      throwsCode(() => policy.request("nap"), "not-found", /known: on, useridle/);
      throwsCode(() => policy.request("resuming"), "invalid-argument");
      policy.register(state({ name: "ping", enter: () => policy.request("pong") }));
      policy.register(state({ name: "pong", enter: () => policy.request("ping") }));
      policy.request("ping");
      policy.register(state({ name: "lost", transitions: { activity: "nowhere" } }));
      policy.request("lost");
      policy.userActivity();
    });
    await sim.do({ expect: { state: "lost", errors: 2, error: ["keep handing on", "nowhere"] } });
  });
});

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

describe("activity timers", () => {
  it("are active from a poke or a listed wake until a whole timeout passes", async () => {
    const changes = [];
    const onChange = (active) => changes.push([active, Math.round(sim.nowMicros / SECOND)]);
    const sim = await powerUp(
      {},
      ({ policy }) =>
        void policy.activityTimer({ name: "user", timeoutMillis: 10_000, wakeSources: ["power"], onChange }),
    );
    const poke = () => sim.call(({ policy }) => policy.activityTimer("user").poke());
    await poke();
    await sim.do(wait("4s"));
    await poke();
    await sim.do(wait("995s"), { press: "power" }, wait("1s"));
    assert.deepEqual(changes, [
      [true, 1],
      [false, 15],
      [true, 1000],
    ]);
  });
});
