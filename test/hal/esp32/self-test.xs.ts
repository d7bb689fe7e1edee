/** Runs on XS: the self-test over hal/esp32, on a sound chip or on one with a fault. Prints its serial output. */
import type { ChipName } from "../../../hal/chips.js";
import { Esp32Hal } from "../../../hal/esp32/esp32-hal.js";
import { runSelfTest } from "../../../hal/esp32/self-test/self-test.js";
import { xs } from "../../xs/host-api.js";
import { OK } from "../../xs/idf/codes.js";
import { TestChip } from "../../xs/idf/test-chip.js";
import { SECOND, WIRING } from "../contract/rig.js";

/** `ignoredCall` is an ESP-IDF call that reports success and does nothing. */
declare const input: { chip: ChipName; ignoredCall?: string };

const jumper = WIRING[input.chip];
const chip = new TestChip(input.chip, () => void runSelfTest(new Esp32Hal(), jumper));
chip.pads.join(jumper.drive, jumper.sense);

function ignore(call: string) {
  chip.before(call, () => (ignore(call), OK));
}

if (input.ignoredCall) ignore(input.ignoredCall);
chip.run(10 * SECOND);
chip.drive(jumper.sense, 0);
chip.run(30 * SECOND);
xs.print(JSON.stringify([chip.serialOutput, ...chip.complaints, ...chip.crashes.map(String)].join("")));
