import { AssertionError } from "node:assert";
import type { Failure, Report, Violation } from "../core/report.js";
import { printable } from "../output/format.js";
import { failureLines } from "../output/text-report.js";

export function assertNone(failures: readonly Failure[], violations: readonly Violation[]): void {
  if (failures.length + violations.length > 0)
    throw new AssertionError({ message: failureLines(failures, violations).map(printable).join("\n") });
}

/** Throws an `AssertionError` that words the failures and violations as `dormouse-pm run` does. */
export function assertPassed(report: Report): void {
  assertNone(report.failureDetails, report.violations);
}
