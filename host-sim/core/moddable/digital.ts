/**
 * Moddable's Digital and DigitalBank, with their hazards: edges merge into a mask, none is seen in light sleep, a full
 * message queue leaves the object deaf, a hold is not released, and closing turns the pull-up on.
 */
import type { Level } from "../../../hal/hal.js";
import type { PadPull } from "../board/nets.js";
import type { EventLoop } from "../chip/event-loop.js";
import type { Pad } from "../chip/pads.js";
import { freePad, Peripheral } from "../chip/peripherals.js";
import { IoBase, type IoContext, type IoOptions } from "./io-base.js";

const INPUT_PULLS: readonly PadPull[] = ["none", "up", "down", "both"];
const OUTPUT = 8;
const OPEN_DRAIN = 9;
const RISING = 1;
const FALLING = 2;

interface SharedOptions extends IoOptions {
  readonly mode: number;
  readonly activeLow?: boolean;
  readonly initialValue?: number;
  readonly onReadable?: (triggered: number) => void;
}

export interface BankOptions extends SharedOptions {
  readonly pins: number;
  readonly bank?: number;
  readonly rises?: number;
  readonly falls?: number;
}

export interface DigitalOptions extends SharedOptions {
  readonly pin: number;
  readonly edge?: number;
}

function bit(pin: number): number {
  return 1 << (pin & 31);
}

class Bank extends Peripheral {
  private readonly isOutput: boolean;
  /** Non-zero from an edge until its message is delivered. */
  private triggered = 0;

  constructor(
    loop: EventLoop,
    private readonly options: BankOptions,
    private readonly onReadable: ((triggered: number) => void) | undefined,
  ) {
    const { pins, bank = 0, mode, rises = 0, falls = 0 } = options;
    const isOutput = mode === OUTPUT || mode === OPEN_DRAIN;
    if (!isOutput && !INPUT_PULLS[mode]) throw new RangeError("Digital: invalid mode");
    if (!pins) throw new RangeError("Digital: no pin");
    if (onReadable && (isOutput || !(rises | falls))) throw new RangeError("Digital: onReadable needs an input's edge");
    const numbers = Array.from({ length: 32 }, (_, index) => 32 * bank + index).filter((pin) => pins & bit(pin));
    super(
      loop,
      numbers.map((pin) => freePad(loop, pin, "Digital", isOutput)),
    );
    this.isOutput = isOutput;
    for (const pad of this.pads) {
      if (isOutput) this.drive(pad, options.initialValue ?? 0);
      else this.configure(pad, undefined, loop.hardware.pads.isInputOnly(pad.pin) ? "none" : INPUT_PULLS[mode]);
      if (onReadable) pad.onLevel = () => this.onEdge(pad);
    }
  }

  read(): number {
    this.checkOpen();
    if (this.isOutput) throw new Error("Digital: an output cannot be read");
    this.loop.poll();
    const { nets } = this.loop.hardware.circuit;
    let bits = 0;
    for (const { pin, onRtcMux } of this.pads) if (this.logical(onRtcMux ? 0 : nets.sample(pin))) bits |= bit(pin);
    return bits;
  }

  write(bits: number): void {
    this.checkOpen();
    if (!this.isOutput) throw new Error("Digital: an input cannot be written");
    for (const pad of this.pads) this.drive(pad, bits);
  }

  protected override releasePads(): void {
    for (const pad of this.pads) pad.onLevel = undefined;
    this.triggered = 0;
    super.releasePads();
  }

  private logical(level: number): Level {
    return Boolean(level) === Boolean(this.options.activeLow) ? 0 : 1;
  }

  private drive(pad: Pad, bits: number): void {
    const level = this.logical(bits & bit(pad.pin));
    this.configure(pad, level === 1 && this.options.mode === OPEN_DRAIN ? undefined : level, pad.pull);
  }

  private configure(pad: Pad, drive: Level | undefined, pull: PadPull): void {
    const { pads, circuit } = this.loop.hardware;
    pads.configure(pad, this.isOutput ? "output" : "input", drive, pull);
    pad.floatsInLightSleep = circuit.model.board.chip !== "esp32";
  }

  private onEdge({ pin, onRtcMux }: Pad): void {
    const { cpu, circuit } = this.loop.hardware;
    const wanted = (this.logical(circuit.nets.at(pin).level) ? this.options.rises : this.options.falls) ?? 0;
    if (!(wanted & bit(pin)) || onRtcMux || cpu.mode === "light-sleep" || !this.loop.alive) return;
    if (this.triggered === 0 && !this.loop.queueIsFull) this.loop.post(() => this.deliver());
    this.triggered |= bit(pin);
  }

  private deliver(): void {
    const { triggered } = this;
    this.triggered = 0;
    if (triggered !== 0) this.onReadable?.(triggered);
  }
}

export class DigitalBank extends IoBase {
  static readonly Input = 0;
  static readonly InputPullUp = 1;
  static readonly InputPullDown = 2;
  static readonly InputPullUpDown = 3;
  static readonly Output = OUTPUT;
  static readonly OutputOpenDrain = OPEN_DRAIN;
  static readonly ActiveLow = 16;
  readonly #bank: Bank;

  constructor({ loop }: IoContext, options: BankOptions) {
    super("number", options);
    this.#bank = new Bank(loop, options, options.onReadable?.bind(this));
  }

  read(): number {
    return this.#bank.read();
  }

  write(bits: number): void {
    this.#bank.write(bits);
  }

  close(): void {
    this.#bank.close();
  }
}

export class Digital extends DigitalBank {
  static readonly Rising = RISING;
  static readonly Falling = FALLING;

  constructor(context: IoContext, options: DigitalOptions) {
    const { pin, edge = 0, initialValue } = options;
    const pins = Number.isInteger(pin) ? bit(pin) : 0;
    const rises = edge & RISING ? pins : 0;
    const falls = edge & FALLING ? pins : 0;
    super(context, { ...options, pins, bank: pin >> 5, rises, falls, initialValue: Number(initialValue) ? pins : 0 });
  }

  override read(): number {
    return super.read() === 0 ? 0 : 1;
  }

  override write(value: number): void {
    super.write(Number(value) ? -1 : 0);
  }
}
