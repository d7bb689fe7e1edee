import type { Device, Driver, LevelChange, PwmOutput, System } from "dormouse-pm";

export const FULL_MILLIAMPS = 60;
export const DIM_MILLIAMPS = 12;

const PIN = 19;
const PWM_HZ = 1000;
export const PWM_BUS_KILOHERTZ = 80_000;

/** Full brightness is a steady level, which lasts through light sleep. Only dimming needs PWM, and so a running clock. */
export class Backlight implements Driver {
  private pwm: PwmOutput | undefined = undefined;

  constructor(
    private readonly device: Device,
    private readonly system: System,
  ) {
    device.reportIdleClock("any");
  }

  setLevel({ level }: LevelChange): void {
    const { device, system } = this;
    this.stopPwm();
    if (level !== "dim") return system.pins.output(PIN, level === "on" ? 1 : 0);
    device.reportIdleClock(PWM_BUS_KILOHERTZ);
    this.pwm = system.io.openPwm(PIN, PWM_HZ);
    this.pwm.write(DIM_MILLIAMPS / FULL_MILLIAMPS);
  }

  powerLost(): void {
    this.stopPwm();
  }

  private stopPwm(): void {
    this.pwm?.close();
    this.pwm = undefined;
    this.device.reportIdleClock("any");
  }
}
