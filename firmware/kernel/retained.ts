/** What survives deep sleep and resets: the framework's snapshot and the application's arrays. */
import { RETAINED_BYTES, type Hal } from "../../hal/hal.js";
import { PowerError, requireInteger, requireName } from "./errors.js";
import { including, NONE, without } from "./lists.js";
import { HEADER_BYTES, openRecord, recordLength, sealRecord } from "./record.js";
import type { Exit, Snapshot } from "./snapshot.js";

const APPLICATION_BYTES = 2048;

export interface TypedArrayClass<T> {
  new (buffer: ArrayBuffer): T;
  readonly BYTES_PER_ELEMENT: number;
}

export interface RetainedMemory {
  /**
   * A typed array whose contents outlast deep sleep and restarts, but not a loss of power. It starts as zeros, and again
   * when its length or element size changes. All arrays together may take 2,048 bytes.
   */
  array<T>(name: string, type: TypedArrayClass<T>, length: number): T;
}

export interface Saver {
  saveTo(snapshot: Snapshot): void;
}

interface Area {
  readonly name: string;
  readonly bytesPerElement: number;
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** From an earlier boot, and not yet asked for in this one. */
  unclaimed?: boolean;
}

function freeBytesBeside(areas: readonly Area[]): number {
  return areas.reduce((free, area) => free - area.bytes.length, APPLICATION_BYTES);
}

export class Retained implements RetainedMemory {
  /** What the last run left. It is dropped once boot ends, so read it in constructors. */
  saved: Snapshot = {};
  /** A later release's record is there. It is never overwritten. */
  foreign = false;
  readonly savers: Saver[] = [];
  private areas: readonly Area[] = NONE;

  constructor(private readonly hal: Hal) {
    const { storage, clock } = hal;
    if (hal.power.bootCause.reset === "power-on") return;
    const length = recordLength(storage.readRetained(0, HEADER_BYTES));
    const record =
      length <= RETAINED_BYTES ? openRecord<Snapshot>(storage, storage.readRetained(0, length)) : undefined;
    this.foreign = record === "newer";
    if (typeof record !== "object") return;
    const saved = (this.saved = record.data);
    clock.setNowMicros((saved.nowMicros ?? 0) + Math.max(0, clock.rtcMicros() - (saved.rtcMicros ?? 0)));
    let offset = 0;
    this.areas = (saved.arrays ?? NONE).map(({ 0: name, 1: bytesPerElement, 2: byteLength }) => {
      return { name, bytesPerElement, bytes: record.binary.slice(offset, (offset += byteLength)), unclaimed: true };
    });
  }

  array<T>(name: string, type: TypedArrayClass<T>, length: number): T {
    requireName("A retained array", name);
    const bytesPerElement = type.BYTES_PER_ELEMENT;
    let area = this.areas.find((other) => other.name === name);
    if (area?.bytesPerElement !== bytesPerElement || area.bytes.length !== length * bytesPerElement) {
      let others = area ? without(this.areas, area) : this.areas;
      // Arrays that an updated application no longer has must not crowd out its new ones.
      if (freeBytesBeside(others) < length * bytesPerElement) others = others.filter((other) => !other.unclaimed);
      const freeBytes = freeBytesBeside(others);
      requireInteger(`The length of retained array "${name}"`, length, 1, Math.floor(freeBytes / bytesPerElement));
      area = { name, bytesPerElement, bytes: new Uint8Array(length * bytesPerElement) };
      this.areas = including(others, area);
    }
    area.unclaimed &&= false;
    return new type(area.bytes.buffer);
  }

  /** Gathers the present state of every part on top of `snapshot`, and writes it. */
  save(exit: Exit, snapshot: Snapshot = {}): void {
    for (const saver of this.savers) saver.saveTo(snapshot);
    this.write(exit, snapshot);
  }

  /** The next boot starts as from power-up, but knows that the restart was meant. */
  forget(): void {
    this.areas = NONE;
    this.write("reboot", {});
  }

  write(exit: Exit, snapshot: Snapshot): void {
    if (this.foreign) return;
    const { storage, clock } = this.hal;
    snapshot.exit = exit;
    snapshot.nowMicros = clock.nowMicros();
    snapshot.rtcMicros = clock.rtcMicros();
    snapshot.arrays = this.areas.map((area) => [area.name, area.bytesPerElement, area.bytes.length]);
    const binaries = this.areas.map((area) => area.bytes);
    const bytes = sealRecord(storage, snapshot, binaries);
    if (bytes.length > RETAINED_BYTES) {
      throw new PowerError("unavailable", `${bytes.length} bytes do not fit in ${RETAINED_BYTES} of retained memory`);
    }
    storage.writeRetained(bytes);
  }
}
