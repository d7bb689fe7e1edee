import keyValue from "embedded:storage/key-value";
import type { Storage } from "../hal.js";

const NAMESPACE = "dormouse";

/** Flash is opened for each call, since most boots never touch it. */
export class Esp32Storage implements Storage {
  readRetained(offset: number, byteLength: number): Uint8Array {
    return new Uint8Array(this.copyRetained(offset, byteLength));
  }

  writeRetained(bytes: Uint8Array): void {
    native("xs_dormouse_writeRetained").call(this, bytes);
  }

  readFlash(key: string): Uint8Array | undefined {
    const store = keyValue.open({ path: NAMESPACE });
    try {
      const buffer = store.read(key) as ArrayBuffer | undefined;
      return buffer && new Uint8Array(buffer);
    } finally {
      store.close();
    }
  }

  writeFlash(key: string, bytes: Uint8Array): void {
    const store = keyValue.open({ path: NAMESPACE });
    try {
      store.write(key, bytes as Uint8Array<ArrayBuffer>);
    } finally {
      store.close();
    }
  }

  crc32(bytes: Uint8Array): number {
    return native("xs_dormouse_crc32").call(this, bytes);
  }

  encodeText(text: string): Uint8Array {
    return new Uint8Array(this.copyText(text));
  }

  decodeText(bytes: Uint8Array): string {
    return native("xs_dormouse_decodeText").call(this, bytes);
  }

  private copyRetained(offset: number, byteLength: number): ArrayBuffer {
    return native("xs_dormouse_copyRetained").call(this, offset, byteLength);
  }

  private copyText(text: string): ArrayBuffer {
    return native("xs_dormouse_copyText").call(this, text);
  }
}
