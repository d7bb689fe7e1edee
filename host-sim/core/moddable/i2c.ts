/** Moddable's synchronous I2C and SMBus. A stop condition makes no difference to any part model, so none is modelled. */
import type { I2COptions } from "../../../hal/hal.js";
import type { I2C as Port } from "../chip/peripherals.js";
import { IoBase, type IoContext, type IoOptions } from "./io-base.js";

type ByteBuffer = ArrayBuffer | ArrayBufferView;

function viewOf(buffer: ByteBuffer): Uint8Array {
  if (ArrayBuffer.isView(buffer)) return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  if (buffer instanceof ArrayBuffer) return new Uint8Array(buffer);
  throw new TypeError("I2C: expected an ArrayBuffer or a view of one");
}

export class I2C extends IoBase {
  readonly #port: Port;

  constructor({ io }: IoContext, options: I2COptions & IoOptions) {
    super("buffer", options);
    this.#port = io().openI2C(options);
  }

  /** Given a length it returns a new buffer. Given a buffer it fills it, and returns its length. */
  read(into: number | ByteBuffer): ArrayBufferLike | number {
    if (typeof into === "number") return this.#port.read(into).buffer;
    viewOf(into).set(this.#port.read(into.byteLength));
    return into.byteLength;
  }

  /** An empty write is a probe, which returns 1 when nothing answers. */
  write(buffer: ByteBuffer): number | void {
    const bytes = viewOf(buffer);
    if (bytes.length > 0) return this.#port.write(bytes);
    return this.#port.tryWrite(bytes) ? undefined : 1;
  }

  writeRead(buffer: ByteBuffer, into: number | ByteBuffer): ArrayBufferLike | number {
    this.#port.write(viewOf(buffer));
    return this.read(into);
  }

  close(): void {
    this.#port.close();
  }
}

export class SMBus extends I2C {
  readUint8(register: number): number {
    return this.#readRegister(register, 1).getUint8(0);
  }

  readUint16(register: number, bigEndian = false): number {
    return this.#readRegister(register, 2).getUint16(0, !bigEndian);
  }

  readBuffer(register: number, into: number | ByteBuffer): ArrayBufferLike | number {
    return this.writeRead(Uint8Array.of(register), into);
  }

  writeUint8(register: number, value: number): void {
    this.write(Uint8Array.of(register, value));
  }

  writeUint16(register: number, value: number, bigEndian = false): void {
    this.writeBuffer(register, bigEndian ? Uint8Array.of(value >> 8, value) : Uint8Array.of(value, value >> 8));
  }

  writeBuffer(register: number, buffer: ByteBuffer): void {
    this.write(Uint8Array.of(register, ...viewOf(buffer)));
  }

  sendByte(command: number): void {
    this.write(Uint8Array.of(command));
  }

  receiveByte(): number {
    return new DataView(this.read(1) as ArrayBuffer).getUint8(0);
  }

  readQuick(): void {
    this.read(0);
  }

  writeQuick(): void {
    this.write(new ArrayBuffer(0));
  }

  #readRegister(register: number, byteLength: number): DataView {
    return new DataView(this.readBuffer(register, byteLength) as ArrayBuffer);
  }
}
