import assert from "node:assert/strict";
import { bare, button, keypad, MS, pull, rules, watch } from "./bench.js";

describe("simulated nets", () => {
  it("lets a driver beat a resistor, and the stronger of two resistors win", async () => {
    const board = await bare({}, { externalPulls: [pull(4, "down", 10e3), pull(5, "down", 470e3)] });
    await board.callHal(({ pins }) => [4, 5].forEach((pin) => pins.input(pin, "up")));
    assert.deepEqual([board.pin("GPIO4"), board.pin("GPIO5"), board.pin("GPIO18")], ["0", "1", "floating"]);
    await board.callHal(({ pins }) => pins.output(4, 1));
    assert.equal(board.pin("GPIO4"), "1");
  });

  it("reads noise from a floating input", async () => {
    const board = await bare();
    const levels = await board.callHal(({ pins }) => {
      pins.input(34, "none");
      return new Set(Array.from({ length: 40 }, () => pins.read(34)));
    });
    assert.equal(levels.size, 2);
  });

  it("bounces within the time given, ends at the right level, and repeats for a seed", async () => {
    const bounce = async () => {
      const board = await bare({ buttons: [button("a", 4)] });
      const seen = await board.callHal((hal) => watch(hal, 4));
      await board.step({ do: "down", key: "a", bounceMicros: 3 * MS });
      await board.run(10 * MS);
      return seen;
    };
    const seen = await bounce();
    assert.ok(seen.length >= 3);
    assert.equal(seen.at(-1).level, 0);
    assert.equal(seen.at(-1).atMicros - seen[0].atMicros, 3 * MS);
    assert.deepEqual(await bounce(), seen);
  });

  it("keeps a shared line low until the last source lets go", async () => {
    const line = (name) => ({ name, pin: 4, pull: "up", trigger: "low", wake: false });
    const board = await bare({ interrupts: [line("a"), line("b")] });
    await board.callHal(({ pins }) => pins.input(4, "up"));
    const set = (name, level) => ({ do: "pin", name, level });
    await board.step([set("a", 0), set("b", 0), set("a", 1)]);
    assert.equal(board.pin("GPIO4"), "0");
    await board.step(set("b", 1));
    assert.equal(board.pin("GPIO4"), "1");
  });

  describe("key matrix", () => {
    async function holding(keys, diodes) {
      const board = await bare({ keypad: keypad(diodes) });
      await board.step(keys.map((key) => ({ do: "down", key, bounceMicros: 0 })));
      await board.callHal(({ pins }) => [25, 26].forEach((pin) => pins.input(pin, "down")));
      return board;
    }

    for (const diodes of [false, true]) {
      it(diodes ? "has no ghost with diodes" : "shows a ghost at the fourth corner without diodes", async () => {
        const board = await holding(["1", "2", "3"], diodes);
        await board.callHal(({ pins }) => pins.output(13, 1));
        assert.deepEqual([board.pin("GPIO25"), board.pin("GPIO26")], ["1", diodes ? "0" : "1"]);
      });

      it(`${diodes ? "does not short" : "shorts"} two driven rows through one column`, async () => {
        const board = await holding(["1", "3"], diodes);
        await board.callHal(({ pins }) => [pins.output(4, 1), pins.output(13, 0)]);
        assert.deepEqual(rules(board), diodes ? [] : ["output-conflict"]);
      });
    }

    it("shows a column's old level until it has settled", async () => {
      const board = await holding(["1"], false);
      const levels = await board.callHal(({ pins, clock }) => {
        pins.output(4, 1);
        pins.input(4, "none");
        const early = pins.read(25);
        clock.spinMicros(5);
        return [early, pins.read(25)];
      });
      assert.deepEqual(levels, [1, 0]);
    });
  });
});
