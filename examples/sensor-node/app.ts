import type { System } from "dormouse-pm";
import { History } from "./history.js";
import { measure } from "./sht31.js";

export default function (system: System): void {
  const sensor = system.devices.get("sensor");
  const lastDay = new History(system, 144); // kept through deep sleep

  const takeReading = async (): Promise<void> => {
    // Raises the rail, waits for it to settle, and drops it again afterwards.
    const reading = sensor.use("reading", () => measure(sensor, system.sleep));
    lastDay.add(await reading.catch(() => undefined));
  };
  system.alarms.every("reading", 10 * 60_000, takeReading, { afterMillis: 0 });

  system.console.addCommand({
    name: "readings",
    help: "the last day's readings",
    run: (_words, print) => lastDay.lines().forEach((line) => print(line)),
  });
}
