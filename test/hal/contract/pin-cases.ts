import { EDGES_IN_RING, EDGES_PER_PIN, type Hal } from "../../../hal/hal.js";
import { alternating, type Cases, MILLISECOND, pullTo, Recorder, same, SECOND, throws, WIRING, within } from "./rig.js";

function watchLow(hal: Hal, pin: number, recorder: Recorder) {
  pullTo(hal, pin, 0);
  same(hal.pins.watch(pin, recorder), 0);
}

export const PIN_CASES: Cases = {
  async "an input reads an output, and else its pull"(rig) {
    const { drive, sense } = WIRING[rig.chip];
    await rig.call((hal) => {
      for (const level of [1, 0] as const) {
        hal.pins.output(drive, level);
        pullTo(hal, sense, 1 - level);
        same(hal.pins.read(sense), level);
      }
      hal.pins.input(drive, "none");
      pullTo(hal, sense, 1);
      same(hal.pins.read(sense), 1);
    });
  },

  async "a call that the hardware refuses throws"(rig) {
    const { drive, sense } = WIRING[rig.chip];
    await rig.call(({ pins }) => {
      for (const pin of [-1, 49, 1.5, NaN]) throws(() => pins.input(pin, "none"));
      throws(() => pins.read(drive), /ESP_ERR_INVALID_STATE/);
      throws(() => pins.watch(drive, new Recorder()), /ESP_ERR_INVALID_STATE/);
      pins.input(sense, "down");
      pins.watch(sense, new Recorder());
      throws(() => pins.output(sense, 1), /ESP_ERR_INVALID_STATE/);
      if (rig.chip !== "esp32") return;
      throws(() => pins.input(35, "up"), /GPIO35/);
      throws(() => pins.output(35, 1), /GPIO35/);
      throws(() => pins.input(24, "none"), /24/);
    });
  },

  async "edges arrive later, in order, with the times of the ISR"(rig) {
    const { outside } = WIRING[rig.chip];
    const recorder = new Recorder();
    const startMicros = await rig.call((hal) => {
      hal.clock.setNowMicros(2 ** 42);
      watchLow(hal, outside, recorder);
      const now = hal.clock.nowMicros();
      pullTo(hal, outside, 1, 0, 1);
      hal.clock.spinMicros(10 * MILLISECOND);
      same(recorder.log, []);
      return now;
    });
    await rig.run(5 * MILLISECOND);
    same(recorder.log, ["1", "0", "1"]);
    recorder.micros.forEach((micros, index) => within(micros - startMicros, index * 200, index * 200 + 100));
  },

  async "a pin that is high when watched reports no edge until it falls"(rig) {
    const { outside } = WIRING[rig.chip];
    const recorder = new Recorder();
    await rig.drive(outside, 1);
    await rig.call((hal) => {
      pullTo(hal, outside, 0);
      same(hal.pins.watch(outside, recorder), 1);
    });
    await rig.run(SECOND);
    await rig.drive(outside, 0);
    await rig.run(5 * MILLISECOND);
    same(recorder.log, ["0"]);
  },

  async "a delivery is the edges, then the overflows, then the listener"(rig) {
    const { outside, second } = WIRING[rig.chip];
    const log: string[] = [];
    await rig.call((hal) => {
      hal.pins.afterEdges({ onEdgesDelivered: () => log.push("done") });
      watchLow(hal, outside, new Recorder(log, "a"));
      watchLow(hal, second, new Recorder(log, "b"));
      pullTo(hal, outside, ...alternating(EDGES_PER_PIN + 9));
      pullTo(hal, second, 1);
    });
    await rig.run(5 * MILLISECOND);
    same(log.splice(0), [...alternating(EDGES_PER_PIN).map((level) => `a${level}`), "b1", "a!1", "done"]);
    await rig.call((hal) => pullTo(hal, outside, 0));
    await rig.run(5 * MILLISECOND);
    same(log, ["a0", "done"]);
  },

  async "a full ring overflows the next pin too, and gives its true level"(rig) {
    const { outside, second, digital, data, clock } = WIRING[rig.chip];
    const log: string[] = [];
    await rig.call((hal) => {
      for (const pin of [second, digital, data, clock]) {
        hal.pins.input(pin, "down");
        hal.clock.spinMicros(200);
        hal.pins.watch(pin, new Recorder(log));
      }
      watchLow(hal, outside, new Recorder(log, "last"));
      for (const pin of [second, digital, data, clock]) pullTo(hal, pin, ...alternating(EDGES_PER_PIN));
      pullTo(hal, outside, 1);
    });
    await rig.run(5 * MILLISECOND);
    same([log.length, log.at(-1)], [EDGES_IN_RING + 1, "last!1"]);
  },

  async "edges keep their order as the ring goes round, whatever is dropped from it"(rig) {
    const { outside, second } = WIRING[rig.chip];
    const recorder = new Recorder();
    await rig.call((hal) => watchLow(hal, outside, recorder));
    for (let round = 0; round < EDGES_IN_RING; round++) {
      await rig.call((hal) => {
        watchLow(hal, second, new Recorder(recorder.log, "dropped"));
        for (const level of alternating(6)) for (const pin of [second, outside]) pullTo(hal, pin, level);
        hal.pins.unwatch(second);
      });
      await rig.run(5 * MILLISECOND);
      same(recorder.log.splice(0).join(""), "101010");
    }
  },

  async "an edge during a delivery waits for the next"(rig) {
    const { outside } = WIRING[rig.chip];
    const log: string[] = [];
    await rig.call((hal) => {
      const recorder = new Recorder(log);
      recorder.onEdge = (level) => {
        log.push(String(level));
        if (level) pullTo(hal, outside, 0);
      };
      hal.pins.afterEdges({ onEdgesDelivered: () => log.push("done") });
      watchLow(hal, outside, recorder);
      pullTo(hal, outside, 1);
    });
    await rig.run(5 * MILLISECOND);
    same(log, ["1", "done", "0", "done"]);
  },

  async "unwatch drops that pin's edges and overflow, also inside a callback, and can be repeated"(rig) {
    const { outside, second } = WIRING[rig.chip];
    const log: string[] = [];
    await rig.call((hal) => {
      const first = new Recorder(log, "a");
      first.onEdge = (level) => {
        log.push(`a${level}`);
        hal.pins.unwatch(outside);
        hal.pins.unwatch(outside);
      };
      watchLow(hal, outside, first);
      watchLow(hal, second, new Recorder(log, "b"));
      pullTo(hal, outside, 1, 0);
      pullTo(hal, second, 1);
      pullTo(hal, outside, ...alternating(EDGES_PER_PIN + 1));
      pullTo(hal, second, 0);
    });
    await rig.run(5 * MILLISECOND);
    await rig.call((hal) => pullTo(hal, outside, 0, 1));
    await rig.run(5 * MILLISECOND);
    same(log, ["a1", "b1", "b0"]);
  },

  async "watching again replaces the listener, and starts from the level returned"(rig) {
    const { outside } = WIRING[rig.chip];
    const log: string[] = [];
    await rig.call((hal) => {
      watchLow(hal, outside, new Recorder(log, "old"));
      pullTo(hal, outside, 1);
      same(hal.pins.watch(outside, new Recorder(log, "new")), 1);
      pullTo(hal, outside, 0);
    });
    await rig.run(5 * MILLISECOND);
    same(log, ["new0"]);
  },

  async "each edge of a watched pin ends light sleep, and the chip then sleeps again"(rig) {
    const { outside, digital } = WIRING[rig.chip];
    const recorder = new Recorder();
    await rig.call((hal) => {
      for (const pin of [outside, digital]) {
        watchLow(hal, pin, recorder);
        hal.pins.input(pin, "down");
      }
      hal.power.allowLightSleep(true);
    });
    for (const pin of [outside, digital]) {
      for (const level of [1, 0] as const) {
        await rig.run(SECOND);
        same(rig.mode(), "light-sleep");
        await rig.drive(pin, level);
      }
    }
    await rig.run(SECOND);
    same(recorder.log, ["1", "0", "1", "0"]);
  },

  async "outputs and pulls last through light sleep, also after unwatch"(rig) {
    const { outside, digital } = WIRING[rig.chip];
    await rig.call((hal) => {
      hal.pins.output(digital, 1);
      hal.pins.input(outside, "up");
      hal.pins.watch(outside, new Recorder());
      hal.pins.unwatch(outside);
      hal.power.allowLightSleep(true);
    });
    await rig.run(SECOND);
    same([rig.mode(), rig.levelAt(digital), rig.levelAt(outside)], ["light-sleep", 1, 1]);
  },
};
