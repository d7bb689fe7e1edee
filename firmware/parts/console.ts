import { CommandConsole } from "../console/serial-console.js";
import type { Runtime } from "./runtime.js";

export default function serialConsole(runtime: Runtime): void {
  runtime.part("policy");
  runtime.parts.console = new CommandConsole(runtime);
}
