/** Moddable's Analog and PWM. */
import { type Adc, Pwm } from "../chip/peripherals.js";
import { IoBase, type IoContext, type IoOptions } from "./io-base.js";

const ADC_BITS = 12;
/** By attenuation in decibels. */
const FULL_SCALE_MILLIVOLTS = new Map([
  [0, 950],
  [2.5, 1250],
  [6, 1750],
  [12, 2450],
]);

export interface AnalogOptions extends IoOptions {
  readonly pin: number;
  readonly esp32?: { readonly attenuation?: number | string };
}

export class Analog extends IoBase {
  readonly resolution = ADC_BITS;
  readonly #adc: Adc;
  readonly #fullScaleMillivolts: number;

  constructor({ io }: IoContext, options: AnalogOptions) {
    super("number", options);
    const fullScaleMillivolts = FULL_SCALE_MILLIVOLTS.get(parseFloat(String(options.esp32?.attenuation ?? 12)));
    if (!fullScaleMillivolts) throw new RangeError("Analog: the attenuation must be 0, 2.5, 6 or 12");
    this.#fullScaleMillivolts = fullScaleMillivolts;
    this.#adc = io().openAnalog(options.pin);
  }

  read(): number | undefined {
    const millivolts = this.#adc.readMillivolts(this.#fullScaleMillivolts);
    if (millivolts === undefined) return undefined;
    return Math.round((millivolts * ((1 << ADC_BITS) - 1)) / this.#fullScaleMillivolts);
  }

  close(): void {
    this.#adc.close();
  }
}

export interface PwmOptions extends IoOptions {
  readonly pin: number;
  readonly hz?: number;
  readonly resolution?: number;
}

export class PWM extends IoBase {
  readonly hz: number;
  readonly resolution: number;
  readonly #pwm: Pwm;

  constructor({ loop }: IoContext, options: PwmOptions) {
    super("number", options);
    this.hz = options.hz ?? 1024;
    this.resolution = options.resolution ?? 10;
    this.#pwm = new Pwm(loop, options.pin, this.hz);
  }

  write(value: number): void {
    this.#pwm.write((value | 0) / ((1 << this.resolution) - 1));
  }

  close(): void {
    this.#pwm.close();
  }
}
