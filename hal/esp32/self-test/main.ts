/** The self-test's `main` module. `flash --self-test` gives mcconfig the two pins. */
import config from "mc/config";
import { Esp32Hal } from "../esp32-hal.js";
import { runSelfTest } from "./self-test.js";

export default function main(): Promise<void> {
  return runSelfTest(new Esp32Hal(), { drive: Number(config.drive), sense: Number(config.sense) });
}
