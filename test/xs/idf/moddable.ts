/** Doubles of the Moddable modules that hal/esp32 imports, with the quirks of their ESP32 sources. */
import { xs } from "../host-api.js";
import type { ScriptTimer } from "./tasks.js";
import { TestChip } from "./test-chip.js";

const chip = () => TestChip.current;

export const Timer = {
  set: (callback: ScriptTimer["callback"], delayMillis = 0, repeatMillis = 0) =>
    xs.uncounted(() => {
      const timer = { callback, atTick: chip().tasks.tick + (delayMillis | 0), repeatTicks: repeatMillis | 0 };
      chip().tasks.scriptTimers.push(timer);
      return timer;
    }),
  // Written without a closure, which would count as an allocation on the path being measured.
  schedule(timer: ScriptTimer, delayMillis?: number, repeatMillis = 0) {
    timer.atTick = delayMillis === undefined ? Infinity : TestChip.current.tasks.tick + (delayMillis | 0);
    timer.repeatTicks = delayMillis === undefined ? -1 : repeatMillis | 0;
  },
};

/** A test fills this with the default export of each module that its manifest would have included. */
export const includedModules = new Map<string, () => unknown>();

export const Modules = {
  has: (name: string) => includedModules.has(name),
  importNow: (name: string) => includedModules.get(name)!(),
};

class Port {
  private isClosed = false;

  constructor(...pins: number[]) {
    for (const pin of pins) {
      const { hold, registers } = chip().pads.byPin[pin];
      if (hold || registers.pullDown) chip().complaints.push(`GPIO${pin} is opened while held or pulled down`);
    }
  }

  close() {
    this.isClosed = true;
  }

  protected checkOpen() {
    if (this.isClosed) throw new SyntaxError("invalid host data");
  }
}

export class Analog extends Port {
  readonly resolution = 12;

  constructor(private readonly options: { pin: number }) {
    super(options.pin);
  }

  read() {
    this.checkOpen();
    const millivolts = chip().millivolts.get(this.options.pin);
    return millivolts === undefined ? undefined : Math.floor((millivolts * 4095) / 2450);
  }
}

export class PWM extends Port {
  readonly resolution = 10;

  constructor(private readonly options: { pin: number }) {
    super(options.pin);
  }

  write(value: number) {
    this.checkOpen();
    if (value < 0 || value > 1023) throw new RangeError("invalid value");
    chip().duties.set(this.options.pin, (value | 0) / 1023);
  }
}

export class I2C extends Port {
  constructor(private readonly options: { data: number; clock: number; address: number }) {
    super(options.data, options.clock);
  }

  write(bytes: Uint8Array) {
    this.checkOpen();
    const part = chip().i2cParts.get(this.options.address);
    if (bytes.length === 0) return part ? undefined : 1;
    if (!part) throw new Error("write failed");
    return xs.uncounted(() => void part.write(bytes));
  }

  read(byteLength: number) {
    this.checkOpen();
    const part = chip().i2cParts.get(this.options.address);
    if (!part) throw new Error("read failed");
    return xs.uncounted(() => Uint8Array.from(part.read(byteLength)).buffer);
  }
}

export const keyValue = {
  open: ({ path }: { path: string }) => ({
    read: (key: string) => chip().flash.get(`${path}/${key}`)?.slice().buffer,
    write(key: string, bytes: Uint8Array) {
      if (key.length > 15) throw new Error("ESP_ERR_NVS_KEY_TOO_LONG");
      chip().flash.set(`${path}/${key}`, bytes.slice());
    },
    close() {},
  }),
};
