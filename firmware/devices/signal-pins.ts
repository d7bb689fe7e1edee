/** Parks the pins into unpowered parts, which would otherwise feed them through their protection diodes. */
import type { Pins } from "../../hal/hal.js";
import type { DeviceConfig } from "../board.js";
import { NONE } from "../kernel/lists.js";

export class SignalPins {
  /** By pin: how many of the devices behind it have power. */
  private readonly userCounts: number[] = [];

  constructor(private readonly pins: Pins) {}

  register(device: DeviceConfig): void {
    for (const pin of device.signalPins ?? NONE) this.userCounts[pin] = 0;
  }

  /** Also ends the hold that each had during deep sleep. */
  parkUnused(): void {
    for (const pin of this.parked()) this.pins.input(pin, "down");
  }

  parked(): number[] {
    const parked: number[] = [];
    this.userCounts.forEach((count, pin) => count === 0 && parked.push(pin));
    return parked;
  }

  setInUse(device: DeviceConfig, inUse: boolean): void {
    for (const pin of device.signalPins ?? NONE) {
      if ((this.userCounts[pin] += inUse ? 1 : -1) === 0) this.pins.input(pin, "down");
    }
  }
}
