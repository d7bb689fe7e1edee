/** The broken rules of one run. Each fault is listed once, however often it recurs. */
import type { Rule, Violation } from "../report.js";
import type { Timeline } from "./timeline.js";
import type { Trace } from "./trace.js";

const MOST_VIOLATIONS = 100;

export class Violations {
  readonly list: Violation[] = [];
  /** Why the run cannot go on, once that is so. */
  halted: string | undefined;
  private readonly seen = new Set<string>();

  constructor(
    private readonly timeline: Timeline,
    private readonly trace: Trace,
  ) {}

  /** `subject` tells one fault from another of the same rule. */
  report(rule: Rule, subject: string, message: string): void {
    const key = `${rule} ${subject}`;
    if (this.seen.has(key) || this.list.length >= MOST_VIOLATIONS) return;
    this.seen.add(key);
    this.add(rule, message);
  }

  halt(message: string): void {
    if (this.halted !== undefined) return;
    this.halted = message;
    this.add("runaway", message);
  }

  private add(rule: Rule, message: string): void {
    this.list.push({ rule, message, atMicros: this.timeline.nowMicros });
    this.trace.record("violation", rule, message);
  }
}
