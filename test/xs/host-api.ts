/** The global that the test host (./host) gives to a script. */
export interface XsHost {
  print(line: string): void;
  hasJobs(): boolean;
  runJobs(): void;

  /** What `work` costs. Allocated slots include garbage. The test double's own work is left out. */
  measure(work: () => void): { byteCodes: number; allocatedSlots: number };
  /** Counts only what runs on the test chip meanwhile: its boots, timers, deliveries and `call`s. */
  measureChip(work: () => void): { byteCodes: number; allocatedSlots: number };
  /** A running total on the same terms, for a span that is not one call. */
  byteCodes(): number;
  /** Collects garbage first. */
  liveSlots(): number;
  /** The most slots of the script stack that a program on the test chip had in use at any ESP-IDF call. */
  deepestStack(): number;
  uncounted<Result>(work: () => Result): Result;

  /** Loads the native module afresh, with the RTC memory that outlasts that kind of reset. */
  resetChip(chip: string, reason: string): void;
  native(name: string): (...args: unknown[]) => unknown;
  /** Calls `program`, which `halt` may end at any depth. An exception that would abort the chip is thrown from here. */
  runProgram<A, B>(program: (a: A, b: B) => void, a?: A, b?: B): void;
  halt(): never;
  /** These call C functions of the native module by address. */
  callHandler(address: number, argument: number): void;
  callMessage(address: number, refcon: number): void;
  callSerialEvent(address: number, event: number): void;
  callSleepExit(address: number, sleptMicros: number): void;
}

export const xs = (globalThis as unknown as { xs: XsHost }).xs;
