/**
 * The little of Moddable that this folder uses, so that it type-checks without the SDK. mcconfig uses the SDK's own.
 */

/** xsc turns a method whose whole body is `native("name").call(this, ...its parameters)` into that C function. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each caller states what its C function returns
declare function native(name: string): (...args: unknown[]) => any;

declare module "modules" {
  const Modules: { has(name: string): boolean; importNow(name: string): unknown };
  export default Modules;
}

declare module "embedded:io/analog" {
  export default class Analog {
    constructor(options: { pin: number });
    readonly resolution: number;
    read(): number;
  }
}

declare module "embedded:io/pwm" {
  export default class PWM {
    constructor(options: { pin: number; hz: number });
    readonly resolution: number;
    write(value: number): void;
  }
}

declare module "embedded:io/i2c" {
  export default class I2C {
    constructor(options: { data: number; clock: number; hz: number; address: number });
    read(byteLength: number): ArrayBuffer;
    write(bytes: Uint8Array): void;
  }
}

declare module "embedded:storage/key-value" {
  interface Store {
    read(key: string): unknown;
    write(key: string, bytes: Uint8Array): void;
    close(): void;
  }
  const keyValue: { open(options: { path: string }): Store };
  export default keyValue;
}

declare module "mc/config" {
  const config: Record<string, unknown>;
  export default config;
}
