import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { bare, BOOT, button, entries, HOUR, model, MS, plan, pull, rail, SECOND, started, watch } from "./bench.js";

/** A board whose program only notes why it booted. */
async function noting(board = {}, extras = {}) {
  const causes = [];
  const simulation = await bare(board, extras, { program: (hal) => void causes.push(hal.power.bootCause) });
  return { board: simulation, causes };
}

const sleep = (board, more) => board.callHal(({ power }) => power.deepSleep(plan(more)));

describe("simulated reboots", () => {
  it("keeps retained memory through deep sleep and a restart, and only flash through a power cut", async () => {
    const { board, causes } = await noting();
    const kept = Uint8Array.of(1, 2, 3, 4, 5, 6);
    const read = () => board.callHal(({ storage }) => [storage.readRetained(0, 6), storage.readFlash("key")]);
    assert.ok(new Set(board.retained).size > 200, "garbage at power-up");
    await board.callHal(({ storage }) => [storage.writeRetained(kept), storage.writeFlash("key", kept)]);
    await sleep(board, { timerMicros: SECOND });
    await board.run(2 * SECOND);
    await board.callHal(({ power }) => power.restart());
    await board.run(SECOND);
    assert.deepEqual(await read(), [kept, kept]);
    await board.step({ do: "power-cut", micros: SECOND });
    await board.run(SECOND);
    const [retained, flash] = await read();
    assert.notDeepEqual(retained, kept);
    assert.deepEqual(flash, kept);
    const resets = causes.map(({ reset }) => reset);
    assert.deepEqual(resets, ["power-on", "deep-sleep", "software", "power-on"]);
  });

  it("lets nothing of a dead boot act", async () => {
    const { board } = await noting();
    let fired = false;
    const dead = await board.callHal((hal) => {
      hal.clock.setTimer(SECOND, { onTimer: () => (fired = true) });
      return hal;
    });
    await board.callHal(({ power, pins }) => {
      void Promise.resolve().then(() => pins.output(4, 1));
      power.restart();
    });
    await board.run(5 * SECOND);
    assert.throws(() => dead.storage.writeFlash("key", Uint8Array.of(1)), /boot has ended/);
    assert.deepEqual([fired, board.pin("GPIO4"), board.flash.size], [false, "floating", 0]);
    assert.equal(board.report("").passed, true);
  });

  it("names the pin that woke it, though the pin has let go before the boot ends", async () => {
    const { board, causes } = await noting({ buttons: [button("a", 4)] });
    await sleep(board, { ext0: { pin: 4, level: 0 }, pulls: [{ pin: 4, pull: "up" }] });
    await board.run(HOUR);
    await board.step({ do: "press", key: "a", forMicros: 50 * MS });
    await board.run(BOOT - 50 * MS - 1);
    assert.equal(causes.length, 1);
    await board.run(1);
    assert.deepEqual(causes[1], { reset: "deep-sleep", timer: false, pins: [4] });
  });

  it("wakes on all-low only when every pin is low", async () => {
    const externalPulls = [pull(4, "up"), pull(13, "up")];
    const { board, causes } = await noting({ buttons: [button("a", 4), button("b", 13)] }, { externalPulls });
    await sleep(board, { ext1: { pins: [4, 13], mode: "all-low" } });
    for (const [key, boots] of Object.entries({ a: 1, b: 2 })) {
      await board.step({ do: "down", key });
      await board.run(SECOND);
      assert.equal(causes.length, boots);
    }
  });

  it("names both of two pins that wake it together", async () => {
    const externalPulls = [pull(4, "up"), pull(5, "up")];
    const { board, causes } = await noting({ chip: "esp32c3" }, { externalPulls });
    await sleep(board, { gpio: [4, 5].map((pin) => ({ pin, level: 0 })) });
    await board.step([5, 4].map((pin) => ({ do: "pin", name: `GPIO${pin}`, level: 0 })));
    await board.run(SECOND);
    assert.deepEqual(causes[1].pins, [4, 5]);
  });

  for (const [chip, wiring, reason] of [
    ["esp32", { ext1: { pins: [4], mode: "any-low" } }, /no any-low/],
    ["esp32", { ext0: { pin: 5, level: 0 } }, /GPIO5 cannot end deep sleep/],
    ["esp32", { holds: [35] }, /no hold on GPIO35/],
    ["esp32s3", { gpio: [{ pin: 4, level: 0 }] }, /no deep GPIO wake/],
    ["esp32c3", { ext0: { pin: 4, level: 0 } }, /no ext0/],
    ["esp32c6", { gpio: [{ pin: 8, level: 0 }] }, /GPIO8 cannot/],
  ]) {
    it(`refuses ${JSON.stringify(wiring)} on an ${chip}`, async () => {
      await assert.rejects(sleep(await bare({ chip }), wiring), reason);
    });
  }

  it("returns from deep sleep when an edge comes during entry", async () => {
    const board = await bare({ buttons: [button("a", 4)] });
    const seen = await board.callHal((hal) => watch(hal, 4));
    await board.step({ do: "down", key: "a", bounceMicros: 0 });
    await sleep(board, { timerMicros: HOUR });
    await board.run(5 * MS);
    assert.deepEqual([board.snapshot().cpu, seen.length], ["idle", 1]);
  });

  it("keeps a held output through sleep, boot and restart, until it is set again", async () => {
    const board = await bare({ rails: [rail("r", 4)] }, { externalPulls: [pull(4, "down")] });
    await board.callHal(({ pins }) => pins.output(4, 1));
    await sleep(board, { timerMicros: SECOND, holds: [4] });
    await board.run(2 * SECOND);
    await board.callHal(({ power }) => power.restart());
    await board.run(SECOND);
    assert.equal(entries(board, "rail").length, 1);
    await board.callHal(({ pins }) => pins.output(4, 0));
    assert.equal(board.snapshot().rails.r, "off");
  });

  it("times deep sleep by a clock that drifts", async () => {
    const board = await bare({}, { rtcDriftPpm: 250_000 });
    await sleep(board, { timerMicros: 10 * SECOND });
    const sleptAt = board.nowMicros;
    await board.run(20 * SECOND);
    assert.equal(entries(board, "boot")[1].atMicros - sleptAt, 8 * SECOND);
  });

  it("tears a flash write at the byte chosen, and no other key", async () => {
    const board = await bare();
    board.flash.set("other", Uint8Array.of(9));
    await board.step({ do: "tear-write", afterBytes: 2, micros: SECOND });
    await board.callHal(({ storage }) => [storage.writeFlash("key", Uint8Array.of(1, 2, 3)), assert.fail("ran on")]);
    assert.equal(board.snapshot().cpu, "off");
    assert.deepEqual(Object.fromEntries(board.flash), { other: Uint8Array.of(9), key: Uint8Array.of(1, 2, 255) });
    await board.run(2 * SECOND);
    assert.equal(board.snapshot().counts.boots, 2);
  });

  it("stays off on a cell that cannot carry a boot, and starts once it can", async () => {
    const board = await started({ model: model(), program() {} }, { batteryMillivolts: 2500 });
    assert.deepEqual([board.snapshot().cpu, board.snapshot().counts.boots], ["off", 0]);
    await board.step({ do: "supply", supply: "usb" });
    await board.run(SECOND);
    assert.equal(board.snapshot().cpu, "idle");
    await board.step({ do: "supply", supply: "battery" });
    assert.equal(board.snapshot().cpu, "off");
  });

  it("collapses and starts again when a held load sags the cell during a boot", async () => {
    const { board, causes } = await noting({ rails: [rail("r", 4)] }, { rails: [{ name: "r", loadMicroamps: 1e6 }] });
    await board.callHal(({ pins }) => pins.output(4, 1));
    await sleep(board, { timerMicros: SECOND, holds: [4] });
    await board.step({ do: "battery", millivolts: 2904 });
    await board.run(2 * SECOND);
    assert.deepEqual([causes.at(-1).reset, causes.length, board.snapshot().rails.r], ["power-on", 2, "off"]);
  });

  for (const [kind, program] of Object.entries({
    exception: () => assert.fail("boom"),
    rejection: async () => assert.fail("boom"),
  })) {
    it(`restarts on an escaped ${kind}, and fails unless that is expected`, async () => {
      const reasons = [];
      const board = await started({
        model: model(),
        program({ power }) {
          power.beforeAbort({ onAbort: (reason) => reasons.push(reason) });
          return power.bootCause.reset === "power-on" ? program() : undefined;
        },
      });
      await board.run(SECOND);
      assert.match(reasons.join(), /boom/);
      assert.deepEqual([entries(board, "abort")[0].name, entries(board, "boot")[1].name], [kind, "software"]);
      assert.match(board.report("").failures[0], /crash: expected none, actual .*boom/);
      await board.step({ do: "expect", expectations: [{ of: "crashes", comparison: { is: "=", value: 1 } }] });
      assert.equal(board.report("").passed, true);
    });
  }

  it("computes zlib's CRC-32 and standard UTF-8", async () => {
    const text = "aµ€🔋";
    const storage = await (await bare()).callHal((hal) => hal.storage);
    const bytes = storage.encodeText(text);
    assert.deepEqual(bytes, new TextEncoder().encode(text));
    assert.deepEqual([storage.crc32(bytes), storage.decodeText(bytes)], [crc32(bytes), text]);
  });
});
