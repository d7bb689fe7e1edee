import assert from "node:assert/strict";
import fc from "fast-check";
import { NO_TIMEOUTS, powerUp, wait } from "../rig.js";

const RUNS = Number(process.env.GRAPH_RUNS ?? 120);
const small = fc.nat(7);
const maybe = fc.option(small, { freq: 2, nil: undefined });
const rails = fc.array(fc.record({ feed: maybe, settle: small, minOff: small }), { minLength: 1, maxLength: 3 });
const devices = fc.array(fc.record({ rail: maybe, parent: maybe, keeper: maybe, delay: small, split: fc.boolean() }), {
  minLength: 2,
  maxLength: 6,
});
const answers = fc.array(fc.constantFrom("ok", "ok", "ok", "ok", "slow", "slow", "refuse", "throw", "reject", "hang"), {
  maxLength: 60,
});
const CALLS = ["acquire", "acquire", "release", "busy", "idle", "raise", "lower", "report", "suspend", "on"];
const calls = fc.array(fc.tuple(fc.constantFrom(...CALLS), small, fc.constantFrom(0, 0, 1, 3, 10, 60)), {
  minLength: 10,
  maxLength: 40,
});

/** Parents come earlier in the list and keepers later, so there is no cycle. */
function boardOf(railShapes, deviceShapes) {
  const rail = ({ feed, settle, minOff }, at) => [
    `r${at}`,
    {
      pin: 38 + at,
      settleTime: `${settle + 1}ms`,
      minOffTime: `${minOff}ms`,
      rail: at && feed !== undefined ? `r${feed % at}` : undefined,
    },
  ];
  const levels = ["off", { name: "low", idleTime: "5ms" }, { name: "on", idleTime: "4ms" }];
  const device = ({ rail, parent, keeper, delay, split }, at) => {
    const later = deviceShapes.length - at - 1;
    return [
      `d${at}`,
      {
        onDemand: true,
        timeout: "30ms",
        powerDownDelay: `${delay}ms`,
        rail: rail === undefined ? undefined : `r${rail % railShapes.length}`,
        parent: at && parent !== undefined ? `d${parent % at}` : undefined,
        keptUpBy: later && keeper !== undefined ? [`d${at + 1 + (keeper % later)}`] : undefined,
        components: [{ name: "a", levels }, ...(split ? [{ name: "b", levels: ["off", "on"] }] : [])],
      },
    ];
  };
  const board = {
    rails: Object.fromEntries(railShapes.map(rail)),
    devices: Object.fromEntries(deviceShapes.map(device)),
  };
  return JSON.parse(JSON.stringify({ ...board, timeouts: NO_TIMEOUTS, sleep: { deep: false } }));
}

describe("random device graphs, calls, delays and driver failures", () => {
  it("never power a device without its supply, never lower a busy one for idleness, and end with all off", async function () {
    this.timeout(60_000 + 100 * RUNS);
    let [granted, failed] = [0, 0];
    const property = fc.asyncProperty(
      rails,
      devices,
      answers,
      calls,
      async (railShapes, deviceShapes, script, sequence) => {
        const board = boardOf(railShapes, deviceShapes);
        const [faults, holds, busy, pending] = [[], [], [], new Set()];
        const remaining = [...script];
        const suppliesOf = ({ devices }, name) => {
          const { rail, parent } = board.devices[name];
          return [rail && devices.rail(rail), parent && devices.get(parent)].filter(Boolean);
        };
        const isSupplied = (system, name) =>
          suppliesOf(system, name).every((supply) => supply.status().every(({ level }) => level === "on"));
        const driverFor = (system, device) => {
          const answer = () => {
            if (!isSupplied(system, device.name)) faults.push(`${device.name} was driven without its supply`);
            const kind = remaining.shift() ?? "ok";
            if (kind === "throw") throw new Error(kind);
            if (kind === "reject") return system.sleep.delay("driver", 2).then(() => assert.fail(kind));
            return kind === "slow"
              ? system.sleep.delay("driver", 7)
              : kind === "hang"
                ? new Promise(() => {})
                : kind !== "refuse";
          };
          const setLevel = ({ component, value }) => {
            const status = device.status().find((each) => each.component === component);
            if (value < status.value && status.busy > 0 && status.rule === "idle")
              faults.push(`busy ${device.name} was lowered`);
            return answer();
          };
          return { setUp: answer, setLevel };
        };
        const sim = await powerUp(board, (system) =>
          system.devices.all.forEach((device) => device.attach(driverFor(system, device))),
        );
        const { system } = sim;
        const track = (promise) => (pending.add(promise), promise.finally(() => pending.delete(promise)));

        for (const [call, number, millis] of sequence) {
          const device = system.devices.get(`d${number % deviceShapes.length}`);
          await sim.call(() => {
            const keep = (hold) => (granted++, holds.push({ hold, device }));
            if (call === "acquire") track(device.acquire("test").then(keep, () => failed++));
            else if (call === "release") holds.splice(number % (holds.length || 1), 1)[0]?.hold.close();
            else if (call === "busy") busy.push((device.busy(), device));
            else if (call === "idle") busy.pop()?.idle();
            else if (call === "raise" || call === "lower") track(device[call](call === "raise" ? "on" : "low", "a"));
            else if (call === "report") {
              if (
                device.level === "on" &&
                !system.devices.all.some(({ name }) => board.devices[name].parent === device.name) &&
                !holds.some((each) => each.device === device)
              )
                device.reportLevel("low", "a");
            } else system.policy.request(call);
          });
          await sim.do(wait(`${millis}ms`));
          for (const { name, powered } of system.devices.all)
            assert.ok(!powered || isSupplied(system, name), `${name} has no supply`);
          for (const { device: held } of holds) assert.ok(held.powered, `${held.name} is held but off`);
        }

        remaining.length = 0;
        await sim.do(wait("1s"));
        assert.equal(pending.size, 0, "a request never ended");
        await sim.call(() => (holds.forEach(({ hold }) => hold.close()), busy.forEach((device) => device.idle())));
        await sim.do(wait("20min"));
        assert.deepEqual(faults, []);
        for (const node of [...system.devices.all, ...system.devices.rails]) {
          assert.ok(
            node.status().every(({ level, busy }) => level === "off" && busy === 0),
            JSON.stringify([node.name, node.status()]),
          );
        }
        assert.ok(Object.values(sim.report().final.rails).every((level) => level === "off"));
        assert.ok(system.sleep.whyAwake().every(({ owner }) => owner === "state on" || owner === "board"));
      },
    );
    await fc.assert(property, { seed: 4, numRuns: RUNS });
    assert.ok(granted > RUNS && failed > RUNS / 10, `${granted} granted, ${failed} failed`);
  });
});
