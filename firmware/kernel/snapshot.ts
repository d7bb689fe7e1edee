/** The JSON part of retained memory, version 1. Fields may be added; none may change its meaning. */
import type { Level } from "../../hal/hal.js";

/** Why it was written. "running" marks one that a later boot has already used. */
export type Exit = "sleep" | "reboot" | "crash" | "running";

export interface CrashRecord {
  readonly reason: string;
  readonly owner: string;
  readonly atMicros: number;
  /** Crashes that followed each other closely, this one included. */
  readonly inARow: number;
}

export type SavedLine = readonly [
  name: string,
  /** -1 when no handler was enabled. */
  level: Level | -1,
  fired: number,
  unclaimed: number,
  overflowed: number,
  longestWaitMicros: number,
  longestHandlerMicros: number,
  /** The level of an edge that a masked handle was still owed, or -1. */
  pendingLevel: number,
  pin: number,
];

export type SavedAlarm = readonly [name: string, dueMicros: number, periodMicros: number, toleranceMicros: number];

/** Positions in its levels, and when idleness next lowers it, or 0. */
export type SavedComponent = readonly [level: number, demand: number, dueMicros: number];

export interface SavedPolicy {
  readonly state: string;
  /** When that state's own timeout runs out, or 0. */
  readonly dueMicros: number;
  readonly sinceMicros: number;
  readonly microsByState: [state: string, micros: number][];
}

export interface SavedBattery {
  readonly level: "ok" | "low" | "critical";
  /** The last samples, oldest first. */
  readonly millivolts: readonly number[];
  readonly shownMillivolts: number;
  /** Whether it was the battery that switched the system off. */
  readonly shutDown: boolean;
}

export interface Snapshot {
  exit?: Exit;
  /** The framework's clock and the RTC at one instant. */
  nowMicros?: number;
  rtcMicros?: number;
  boots?: number;
  errors?: number;
  crash?: CrashRecord;
  /** The application's arrays, in the order of the binary part. */
  arrays?: readonly (readonly [name: string, bytesPerElement: number, byteLength: number])[];
  lines?: readonly SavedLine[];
  sleep?: readonly [idleSinceMicros: number, rechecks: number];
  alarms?: readonly SavedAlarm[];
  /** Powered devices only. */
  devices?: readonly (readonly [name: string, isRail: boolean, components: readonly SavedComponent[]])[];
  cycles?: readonly (readonly [device: string, count: number])[];
  /** The running time that flash held at the last power-up. */
  earlierRunSeconds?: number;
  /** From when flash may be written freely, and values still waiting to follow the record with that sequence number. */
  store?: readonly [creditMicros: number, unwritten?: Record<string, unknown>, sequence?: number];
  policy?: SavedPolicy;
  battery?: SavedBattery;
  /** 0 inactive, 1 active, 2 active since before it could be reported. */
  contacts?: readonly (readonly [name: string, state: number])[];
  /** Bit masks of columns for each row: closed contacts, then reported keys. */
  keypad?: readonly [closed: readonly number[], reported: readonly number[]];
}
