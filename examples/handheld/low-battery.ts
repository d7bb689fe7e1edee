import type { Device, System } from "dormouse-pm";
import { DIM_MILLIAMPS, FULL_MILLIAMPS } from "./backlight.js";

/** While power saving is on, holds the backlight and the CPU to the least that each can do with. */
export function limitOnLowBattery({ limits, settings }: System, backlight: Device): void {
  limits.publish("backlight", [{ type: "continuous", min: DIM_MILLIAMPS, max: FULL_MILLIAMPS }], ([{ target }]) =>
    backlight.request((target ?? FULL_MILLIAMPS) < FULL_MILLIAMPS ? "dim" : "on"),
  );

  const requests = [limits.request("low battery", "backlight"), limits.request("low battery", "cpu")];
  settings.subscribe("low battery", "power-saving", (saving) => {
    for (const request of requests) {
      request.set([{ type: "continuous", target: saving === "on" ? request.attributes[0].min : undefined }]);
    }
  });
}
