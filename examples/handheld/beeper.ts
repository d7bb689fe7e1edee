import type { Device, System } from "dormouse-pm";
import { PWM_BUS_KILOHERTZ } from "./backlight.js";

const PIN = 17;
const TONE_HZ = 2000;
const BEEP_MILLIS = 40;

export class Beeper {
  private beeping = false;

  constructor(
    private readonly device: Device,
    private readonly system: System,
  ) {
    device.reportIdleClock("any");
  }

  beep(): Promise<void> {
    return this.device.use("beep", () => (this.beeping ? undefined : this.sound()));
  }

  private async sound(): Promise<void> {
    const { device, system } = this;
    const pwm = system.io.openPwm(PIN, TONE_HZ);
    this.beeping = true;
    device.reportIdleClock(PWM_BUS_KILOHERTZ);
    pwm.write(0.5);
    await system.sleep.delay("beep", BEEP_MILLIS);
    pwm.close();
    system.pins.output(PIN, 0);
    device.reportIdleClock("any");
    this.beeping = false;
  }
}
