/** A matrix keypad that waits on interrupts, scans only while a key is down, and only glances at keys that are stuck. */
import type { Closable } from "../../hal/hal.js";
import type { KeypadConfig } from "../board.js";
import type { Line } from "../interrupts/line.js";
import { Listeners } from "../kernel/listeners.js";
import type { Snapshot } from "../kernel/snapshot.js";
import { PolicyMessage } from "../policy/constants.js";
import type { PowerPolicy } from "../policy/power-policy.js";
import { DOWN_FLAGS, OFF_FLAGS } from "../policy/state-machine.js";
import type { Hold } from "../sleep/hold.js";
import type { WakeRequest } from "../sleep/wake-request.js";
import type { Keypad } from "./api.js";
import { Input, type InputServices } from "./contact.js";
import { ambiguousColumns, readColumns, restMatrix, scanMatrix } from "./key-matrix.js";

/** Between scans while a key is stuck. */
const STUCK_AWAKE_MICROS = 50_000;
const STUCK_ASLEEP_MICROS = 60_000_000;

function zeros(length: number): number[] {
  return new Array<number>(length).fill(0);
}

export class MatrixKeypad extends Input implements Keypad {
  private readonly lines: readonly Line[];
  private readonly listeners: Listeners<string, boolean>;
  // Bit masks of columns for each row: as last scanned, once debounced, as reported, and pressed while off.
  private readonly scanned: number[];
  private readonly closed: number[];
  private readonly reported: number[];
  private readonly ignored: number[];
  /** For each key, since when its scans have differed from `closed`, or 0. */
  private readonly changingMicros: number[];
  /** Keys that were down before the boot get no new time in which to keep the chip awake. */
  private lastChangeMicros = -Infinity;
  private nextScanMicros = 0;
  /** Open while scanning. */
  private hold: Hold | undefined = undefined;
  /** Open while a key is stuck, since how often its row is looked at depends on the state. */
  declare private stateWatch?: Closable;

  constructor(
    private readonly services: InputServices,
    private readonly policy: PowerPolicy,
    private readonly config: KeypadConfig,
  ) {
    super();
    const { kernel, interrupts, sleep } = services;
    const { rows, columns, pull } = config;
    const saved = kernel.lastExit && kernel.retained.saved.keypad;
    this.scanned = zeros(rows.length);
    this.closed = saved?.[0].slice() ?? zeros(rows.length);
    this.reported = saved?.[1].slice() ?? zeros(rows.length);
    this.ignored = this.closed.map((mask, row) => mask & ~this.reported[row]);
    this.changingMicros = zeros(rows.length * columns.length);
    this.listeners = new Listeners(kernel);
    restMatrix(kernel.hal.pins, config, this.closed);
    this.lines = columns.map((pin, column) => interrupts.openLine(`keypad.${column}`, pin, pull));
    this.listen(true);
    kernel.retained.savers.push(this);
    sleep.sleepers.push(this);
  }

  get owner(): string {
    return "keypad";
  }

  subscribe(owner: string, callback: (key: string, down: boolean) => unknown): Closable {
    return this.listeners.subscribe(owner, callback);
  }

  /** Once the application is listening. A key that woke the chip and is already up cannot be named, only counted. */
  start(): void {
    const { kernel, sleep } = this.services;
    if (sleep.wake.sources.includes(this.owner)) this.policy.userActivity();
    if (this.closed.some(Boolean) || readColumns(kernel.hal.pins, this.config) !== 0) this.handler();
  }

  /** A column has moved, or may have. */
  handler(): void {
    const { kernel, sleep } = this.services;
    if (this.hold) return;
    this.hold = sleep.keep(this.owner, "a key is down");
    // The scan itself moves the columns.
    this.listen(false);
    this.nextScanMicros = kernel.clock.nowMicros();
    kernel.scheduler.at(this, this.nextScanMicros);
  }

  onDeadline(): void {
    if (!this.hold) return this.handler();
    const { config, closed } = this;
    const { hal, clock, scheduler, board } = this.services.kernel;
    const nowMicros = clock.nowMicros();
    scanMatrix(hal, config, this.scanned);
    let changing = false;
    for (let row = 0; row < closed.length; row++) changing = this.debounce(row, nowMicros) || changing;
    for (let row = 0; row < closed.length; row++) this.report(row);
    const stuck = nowMicros - this.lastChangeMicros >= board.policy.stuckMicros;
    if (changing || (!stuck && closed.some(Boolean)) || !this.stopScanning()) {
      this.nextScanMicros = Math.max(this.nextScanMicros + config.scanMicros, nowMicros);
      scheduler.at(this, this.nextScanMicros);
    }
  }

  prepareSleep(request: WakeRequest): void {
    const { rows, columns, pull, wake } = this.config;
    if (request.off || !wake) return;
    request.holds.push(...rows);
    if (this.closed.some(Boolean)) request.recheck();
    columns.forEach((pin, column) => {
      if (request.admits(this.lines[column]))
        request.pins.push({ name: this.owner, pin, pull, level: 1, required: true });
    });
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.keypad = [this.closed, this.reported];
  }

  /** Returns whether any key of the row is between two states. */
  private debounce(row: number, nowMicros: number): boolean {
    const { changingMicros, config } = this;
    const differing = this.scanned[row] ^ this.closed[row];
    let changing = false;
    for (let column = 0, key = row * config.columns.length; column < config.columns.length; column++, key++) {
      if (!((differing >> column) & 1)) changingMicros[key] = 0;
      else if (nowMicros - (changingMicros[key] ||= nowMicros) < config.debounceMicros) changing = true;
      else {
        changingMicros[key] = 0;
        this.closed[row] ^= 1 << column;
        this.lastChangeMicros = nowMicros;
      }
    }
    return changing;
  }

  private report(row: number): void {
    const { config, policy, scanned } = this;
    const closed = this.closed[row];
    let pressed = closed & scanned[row] & ~this.reported[row];
    // The last scan has a say too: a ghost outlasts, by the debounce time, the release that ends it.
    if (pressed && !config.diodes) pressed &= ~(ambiguousColumns(this.closed, row) | ambiguousColumns(scanned, row));
    this.ignored[row] = (this.ignored[row] & closed) | (policy.flags & OFF_FLAGS ? pressed : 0);
    const changed = (pressed & ~this.ignored[row]) | (this.reported[row] & ~closed);
    this.reported[row] ^= changed;
    for (let column = 0; changed >> column; column++) {
      if (!((changed >> column) & 1)) continue;
      const key = config.keys[row][column];
      const down = ((closed >> column) & 1) === 1;
      this.services.kernel.log("key", key, down ? "down" : "up");
      if (down) policy.notify(PolicyMessage.appButtonPressed);
      this.listeners.emit(key, down);
    }
  }

  private listen(listening: boolean): void {
    for (const line of this.lines) {
      if (listening) line.add(this);
      else line.remove(this);
    }
  }

  /** Goes back to waiting for an edge, unless a column has moved since the scan. */
  private stopScanning(): boolean {
    this.listen(true);
    // Read after the lines are on, so that no change can fall between the two.
    if (readColumns(this.services.kernel.hal.pins, this.config) !== 0) {
      this.listen(false);
      return false;
    }
    this.hold?.close();
    this.hold = undefined;
    this.watchStuckRows();
    return true;
  }

  /** They are undriven, so nothing in them causes an edge. */
  private watchStuckRows(): void {
    const { policy } = this;
    if (this.closed.some(Boolean)) {
      this.stateWatch ??= policy.subscribe(this.owner, () => this.handler());
      this.services.kernel.scheduler.after(this, policy.flags & DOWN_FLAGS ? STUCK_ASLEEP_MICROS : STUCK_AWAKE_MICROS);
    } else if (this.stateWatch) {
      this.stateWatch.close();
      this.stateWatch = undefined;
    }
  }
}
