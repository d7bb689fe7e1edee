/**
 * Small values in flash, under a write budget. Two keys take turns, and the sound record with the higher sequence number
 * counts, so a power cut at any point of a write leaves the old values or the new.
 */
import { PowerError } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { openRecord, sealRecord } from "../kernel/record.js";
import { Timed } from "../kernel/scheduler.js";
import type { Snapshot } from "../kernel/snapshot.js";
import type { Hold } from "./hold.js";
import type { SleepManager } from "./sleep-manager.js";
import type { WakeRequest } from "./wake-request.js";

const KEYS: readonly string[] = Object.freeze(["dormouse.0", "dormouse.1"]);
const BURST_WRITES = 8;
const MICROS_PER_WRITE = 3_600_000_000;
/** Changes this close together share a write. */
const GATHER_MICROS = 500_000;
/** Unwritten values wait in retained memory, so they must fit there. */
const MAX_CHARACTERS = 1000;

type Values = Readonly<Record<string, unknown>>;

interface FlashRecord {
  readonly sequence: number;
  readonly values: Values;
}

export class FlashStore extends Timed {
  private values: Values = {};
  private sequence = 0;
  private dirty = false;
  /** A later release's record is there, or the battery is too weak to trust with a write. */
  private foreign = false;
  private paused = false;
  /** When the whole burst will be available again. */
  private creditMicros: number;
  private hold: Hold | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly sleep: SleepManager,
  ) {
    super();
    const { storage } = kernel.hal;
    for (const key of KEYS) {
      const bytes = storage.readFlash(key);
      const record = bytes && openRecord<FlashRecord>(storage, bytes);
      if (record === "newer") this.foreign = true;
      else if (record && record.data.sequence > this.sequence)
        ({ sequence: this.sequence, values: this.values } = record.data);
    }
    const [creditMicros = 0, unwritten, follows] = kernel.retained.saved.store ?? [];
    this.creditMicros = creditMicros;
    if (unwritten && follows === this.sequence) this.change(unwritten);
    kernel.retained.savers.push(this);
    sleep.sleepers.push(this);
  }

  get owner(): string {
    return "flash";
  }

  get<T>(key: string): T | undefined {
    return this.values[key] as T | undefined;
  }

  /** `value` must survive JSON. It takes effect at once, and reaches flash when the budget allows. */
  set(key: string, value: unknown): void {
    if (JSON.stringify(value) === JSON.stringify(this.values[key])) return;
    const values = { ...this.values, [key]: value };
    const { length } = JSON.stringify(values);
    if (length > MAX_CHARACTERS) {
      throw new PowerError("unavailable", `Stored ${key} would make ${length} characters; ${MAX_CHARACTERS} fit`);
    }
    this.change(values);
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.schedule();
  }

  prepareSleep(request: WakeRequest): void {
    request.wakeAt(this.dueMicros - GATHER_MICROS);
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.store = this.dirty ? [this.creditMicros, this.values, this.sequence] : [this.creditMicros];
  }

  onDeadline(): void {
    const { storage, clock } = this.kernel.hal;
    const sequence = this.sequence + 1;
    this.creditMicros = Math.max(this.creditMicros, clock.nowMicros()) + MICROS_PER_WRITE;
    try {
      storage.writeFlash(KEYS[sequence % 2], sealRecord(storage, { sequence, values: this.values }, []));
      this.sequence = sequence;
      this.dirty = false;
    } finally {
      this.schedule();
      this.sleep.reconsider();
    }
  }

  private change(values: Values): void {
    this.values = values;
    this.dirty = true;
    if (this.heapIndex < 0) this.schedule();
  }

  private schedule(): void {
    const { scheduler, clock } = this.kernel;
    this.hold?.close();
    this.hold = undefined;
    if (!this.dirty || this.foreign || this.paused) return scheduler.cancel(this);
    const waitMicros = this.creditMicros - (BURST_WRITES - 1) * MICROS_PER_WRITE - clock.nowMicros();
    scheduler.after(this, Math.max(waitMicros, 0) + GATHER_MICROS);
    if (waitMicros < GATHER_MICROS) this.hold = this.sleep.keep(this.owner, "about to write");
  }
}
