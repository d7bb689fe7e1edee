/**
 * The keypad's wires. At rest the rows are high, so any key raises its column. During a scan one row is high and the
 * rest are only pulled down, so two keys in a column never join two drivers.
 */
import type { Hal } from "../../hal/hal.js";
import type { KeypadConfig } from "../board.js";

/** Fills `closed` with a bit mask of columns for each row, and leaves the matrix at rest. */
export function scanMatrix({ pins, clock }: Hal, config: KeypadConfig, closed: number[]): void {
  const { rows, settleMicros } = config;
  for (let row = 0; row < rows.length; row++) pins.input(rows[row], "down");
  for (let row = 0; row < rows.length; row++) {
    pins.output(rows[row], 1);
    clock.spinMicros(settleMicros);
    closed[row] = readColumns(pins, config);
    pins.input(rows[row], "down");
  }
  restMatrix(pins, config, closed);
  clock.spinMicros(settleMicros);
}

/** A row with a key down is left undriven, so that its column is low and still shows the keys of the other rows. */
export function restMatrix(pins: Hal["pins"], { rows }: KeypadConfig, closed: readonly number[]): void {
  for (let row = 0; row < rows.length; row++) {
    if (closed[row]) pins.input(rows[row], "down");
    else pins.output(rows[row], 1);
  }
}

export function readColumns(pins: Hal["pins"], { columns }: KeypadConfig): number {
  let mask = 0;
  for (let column = 0; column < columns.length; column++) mask |= pins.read(columns[column]) << column;
  return mask;
}

/** Without diodes, three corners of a rectangle close the fourth, and nothing tells which three are real. */
export function ambiguousColumns(closed: readonly number[], row: number): number {
  let ambiguous = 0;
  for (let other = 0; other < closed.length; other++) {
    const shared = other === row ? 0 : closed[row] & closed[other];
    if (shared & (shared - 1)) ambiguous |= shared;
  }
  return ambiguous;
}
