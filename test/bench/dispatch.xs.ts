/** Counts, on XS over the real native module, what one edge costs on its way to a handler. */
import { boot } from "../../firmware/boot.js";
import { Esp32Hal } from "../../hal/esp32/esp32-hal.js";
import { xs } from "../xs/host-api.js";
import { BOOT_MICROS, TestChip } from "../xs/idf/test-chip.js";

const { board } = globalThis.input;
const PINS = [...Array(18).keys()].map((at) => 1 + at).concat([21, 35, 36, 37, 38, 39, 40, 41, 42, 45, 46, 47]);
const EDGES = 1000;

let [count, endedAt] = [0, 0];
function countingHandler() {
  count++;
}
function notingHandler() {
  count++;
  endedAt = xs.byteCodes();
}

/** Averages for each edge, so that rare work such as refilling the rate limit is included. */
function average(attach, handler) {
  let pin;
  const chip = new TestChip("esp32s3", () => (pin = attach(new Esp32Hal(), handler)));
  for (const each of PINS) chip.drive(each, 0);
  chip.run(BOOT_MICROS + 10_000);
  let [toNote, whole, slots, startedAt] = [0, 0, 0, 0];
  count = 0;
  for (let edge = 1; edge <= EDGES; edge++) {
    chip.drive(pin, edge % 2);
    const { byteCodes, allocatedSlots } = xs.measureChip(() => ((startedAt = xs.byteCodes()), chip.run(0)));
    [toNote, whole, slots] = [toNote + endedAt - startedAt, whole + byteCodes, slots + allocatedSlots];
    chip.run(1000);
  }
  if (count !== EDGES || chip.crashes.length > 0) throw new Error(`${count} calls; ${chip.crashes}`);
  return { toNote: toNote / EDGES, whole: whole / EDGES, slots: slots / EDGES };
}

const listening = (makeListener) => (hal, handler) => {
  hal.pins.input(PINS[0], "none");
  hal.pins.watch(PINS[0], makeListener(hal.pins, handler));
  return PINS[0];
};

// With the handler as the callback itself, its end is the end of all, so the difference is what taking the note costs.
const bare = listening((_pins, handler) => ({ onEdge: handler }));
const noteCost = average(bare, notingHandler).toNote - average(bare, countingHandler).whole;

function measure(attach) {
  const { whole, slots } = average(attach, countingHandler);
  return { toHandlerEnd: average(attach, notingHandler).toNote - noteCost, whole, slots };
}

/** As with Moddable's `Digital`, whose `read()` is a line of script round a native call. */
const plain = listening((pins, handler) => ({
  read: () => (pins.read(1) ? 1 : 0),
  onEdge() {
    handler(this.read());
  },
}));

/** The edges go to the line that was attached last. */
const framework = (priority, lines) => (hal, onInterrupt) => {
  const pins = PINS.slice(0, lines);
  const app = ({ interrupts, sleep }) => {
    sleep.hold("bench");
    for (const pin of pins) interrupts.attach({ name: `line${pin}`, pin, trigger: "both", priority, onInterrupt });
  };
  boot(hal, board, { app });
  return pins[lines - 1];
};

xs.print(
  JSON.stringify({
    plain: measure(plain),
    highLevel: measure(framework(11, 3)),
    ordinary: measure(framework(5, 3)),
    crowded: measure(framework(5, 30)),
  }),
);
