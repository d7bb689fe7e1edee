/** What ECMA-419 asks of every IO class. */
import type { EventLoop } from "../chip/event-loop.js";
import type { SimulatedIo } from "../hal/io.js";

/** The boot that an object belongs to. */
export interface IoContext {
  readonly loop: EventLoop;
  /** A function, so that what is left of an ended boot's application does not keep its firmware from being collected. */
  readonly io: () => SimulatedIo;
}

export interface IoOptions {
  readonly format?: string;
  readonly target?: unknown;
}

export abstract class IoBase {
  declare target?: unknown;
  readonly #format: string;

  constructor(format: string, options: IoOptions) {
    this.#format = format;
    this.format = options.format ?? format;
    if ("target" in options) this.target = options.target;
  }

  get format(): string {
    return this.#format;
  }

  set format(format: string) {
    if (format !== this.#format) throw new RangeError(`The format must be "${this.#format}"`);
  }

  abstract close(): void;
}
