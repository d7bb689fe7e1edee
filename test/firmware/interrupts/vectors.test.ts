import assert from "node:assert/strict";
import { EXPANDER, pin, powerUp, throwsCode, wait } from "../rig.js";

async function withVectors(type, count, board = {}) {
  const seen = [];
  let handles;
  const sim = await powerUp({ ...EXPANDER, ...board }, ({ interrupts }) => {
    handles = interrupts.source("expander").allocate({ type, count });
    for (const handle of handles)
      handle.addHandler((level, _at, name, number) => seen.push(`${name}${number}=${level}`), "v", handle.number);
    if (type === "msi") interrupts.enableBlock(handles);
    else for (const handle of handles) handle.enable();
  });
  return { sim, seen, handles };
}

describe("vectors behind an MCP23017", () => {
  it("sends each pin to its own handler, on both ports", async () => {
    const { sim, seen } = await withVectors("msi", 16);
    await sim.do(
      pin("expander.3", 0),
      wait("10ms"),
      pin("expander.12", 0),
      wait("10ms"),
      pin("expander.3", 1),
      wait("10ms"),
    );
    assert.deepEqual(seen, ["v3=0", "v12=0", "v3=1"]);
  });

  it("loses neither a short pulse nor a change behind it", async () => {
    const { sim, seen } = await withVectors("msix", 4);
    await sim.do(pin("expander.1", 0), wait("20us"), pin("expander.1", 1), pin("expander.2", 0), wait("10ms"));
    assert.deepEqual(seen.sort(), ["v1=0", "v1=1", "v2=0"]);
  });

  it("masks one msix vector, and ignores pins that are not enabled", async () => {
    const { sim, seen, handles } = await withVectors("msix", 2);
    await sim.call(() => handles[0].mask());
    await sim.do(pin("expander.0", 0), wait("10ms"), pin("expander.1", 0), pin("expander.9", 0), wait("10ms"));
    assert.deepEqual([seen, handles[0].pending], [["v1=0"], true]);
    await sim.call(() => handles[0].unmask());
    await sim.do(wait("10ms"));
    assert.deepEqual(seen, ["v1=0", "v0=0"]);
  });

  it("calls the original's handler for a duplicate", async () => {
    const { sim, seen, handles } = await withVectors("msix", 1);
    await sim.call(() => handles[0].duplicate(5).enable());
    await sim.do(pin("expander.5", 0), wait("10ms"));
    assert.deepEqual(seen, ["v0=0"]);
  });

  it("leaves a block as it was when the part fails half way", async () => {
    const sim = await powerUp({ interrupts: { hub: { pin: 7, trigger: "low" } } });
    const enabled = new Set();
    await sim.call(({ interrupts }) => {
      const source = interrupts.source("hub");
      const setEnabled = (vector, on) =>
        vector === 2 ? assert.fail("no answer") : on ? enabled.add(vector) : enabled.delete(vector);
      source.addVectors({ count: 8, available: 6, setEnabled, demultiplex: () => false });
      throwsCode(() => source.allocate({ type: "msi", count: 8, strict: true }), "unavailable", /6 msi/);
      const handles = source.allocate({ type: "msi", count: 8 });
      for (const handle of handles) handle.addHandler(() => true);
      assert.throws(() => interrupts.enableBlock(handles), /no answer/);
      assert.deepEqual(
        handles.map(({ state }) => state),
        ["added", "added", "added", "added"],
      );
    });
    assert.equal(enabled.size, 0);
  });

  it("wakes from deep sleep for a vector, if the part stays on", async () => {
    const { sim, seen } = await withVectors("msix", 4, { states: { suspend: { devices: { expander: "on" } } } });
    await sim.do({ press: "power" }, wait("2min"), { expect: { cpu: "deep-sleep" } }, pin("expander.2", 0), wait("2s"));
    await sim.do({ expect: { cpu: "deep-sleep", boots: 2, errors: 0 } });
    assert.deepEqual(seen, ["v2=0"]);
  });
});
