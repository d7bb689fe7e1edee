/** The key-value store in flash: what it holds, how long a write stalls the chip, and whether it is being worn out. */
import type { Instruments } from "../base/instruments.js";
import { FLASH_ERASE_MICROS, FLASH_WRITE_MICROS } from "./timing.js";

const BURST_WRITES = 8;
const MICROS_PER_WRITE = 3600e6;
const ENTRY_BYTES = 32;
const ENTRIES_PER_PAGE = 126;
const ERASED = 0xff;

export class Flash {
  readonly keys = new Map<string, Uint8Array>();
  writes = 0;
  /** A power cut that waits for the next write. */
  tear: { readonly afterBytes: number; readonly micros: number } | undefined;
  private entriesInPage = 0;
  /** When the writes so far will have been paid for at the budget's rate. */
  private paidUpMicros = 0;

  constructor(private readonly instruments: Instruments) {}

  /** A program cannot know what it wrote before it lost power, so its budget starts afresh. */
  onPowerUp(): void {
    this.paidUpMicros = 0;
  }

  /** Stores the first `storedBytes` and leaves the rest erased. Returns how long that takes. */
  write(key: string, bytes: Uint8Array, storedBytes: number, rtcMicros: number): number {
    this.keys.set(key, bytes.slice().fill(ERASED, storedBytes));
    this.writes++;
    this.instruments.trace.record("flash", key, Math.min(storedBytes, bytes.length));
    this.checkWear(key, rtcMicros);
    // A blob takes an index entry and a header besides its data.
    this.entriesInPage += 2 + Math.ceil(bytes.length / ENTRY_BYTES);
    const erases = Math.floor(this.entriesInPage / ENTRIES_PER_PAGE);
    this.entriesInPage %= ENTRIES_PER_PAGE;
    return FLASH_WRITE_MICROS + erases * FLASH_ERASE_MICROS;
  }

  private checkWear(key: string, rtcMicros: number): void {
    this.paidUpMicros = Math.max(this.paidUpMicros, rtcMicros) + MICROS_PER_WRITE;
    // Rounded, so that writes spaced by a clock that disagrees a little with this one are not a fault.
    if (Math.round((this.paidUpMicros - rtcMicros) / MICROS_PER_WRITE) <= BURST_WRITES) return;
    this.instruments.violations.report(
      "flash-wear",
      key,
      `Flash key "${key}" was written beyond the budget of ${BURST_WRITES} writes at once and then one an hour. ` +
        "Keep what changes often in retained memory, and write only a value that has changed.",
    );
  }
}
