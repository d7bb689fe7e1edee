/** One broken rule. */
export interface Finding {
  /** One of the simulator's rules, or "crash", "phantom-press", "lost-release", "never-sleeps" or "dead-button". */
  readonly rule: string;
  readonly message: string;
  /** The `expect` step that makes `run` fail, for a rule that `run` does not check by itself. */
  readonly expect?: object;
}
