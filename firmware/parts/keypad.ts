import { MatrixKeypad } from "../input/keypad.js";
import type { Runtime } from "./runtime.js";

export default function keypad(runtime: Runtime): MatrixKeypad | undefined {
  const config = runtime.board.keypad;
  return (runtime.parts.keypad = config && new MatrixKeypad(runtime, runtime.policy, config));
}
