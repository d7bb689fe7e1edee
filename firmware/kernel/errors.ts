export type PowerErrorCode =
  | "invalid-argument"
  | "invalid-state"
  | "not-found"
  | "not-supported"
  | "unavailable"
  | "high-level"
  | "refused"
  | "timeout"
  | "driver-failed"
  | "cycle"
  | "no-wake";

/** Every error that Dormouse raises. The message names the device, pin or state concerned. */
export class PowerError extends Error {
  override readonly name = "PowerError";

  constructor(
    readonly code: PowerErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function requireInteger(what: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new PowerError("invalid-argument", `${what} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}

export function requireName(what: string, name: string): void {
  if (typeof name !== "string" || name === "" || name.length > 40) {
    throw new PowerError("invalid-argument", `${what} needs a name of 1 to 40 characters`);
  }
}

export function requireFunction(owner: string, callback: unknown): void {
  if (typeof callback !== "function") throw new PowerError("invalid-argument", `${owner} gave no function to call`);
}

export function requireOneOf<T>(what: string, value: T, choices: readonly T[]): void {
  if (!choices.includes(value)) {
    throw new PowerError("invalid-argument", `${what} must be one of ${choices.join(", ")}, not ${value}`);
  }
}

export function toMicros(what: string, millis: number): number {
  if (!Number.isFinite(millis) || millis < 0) {
    throw new PowerError("invalid-argument", `${what} must be 0 or more milliseconds, not ${millis}`);
  }
  return Math.round(millis * 1000);
}

/** Finds an item by name, or says which names there are. */
export function lookUp<T extends { readonly name: string }>(what: string, items: readonly T[], name: string): T {
  for (let index = 0; index < items.length; index++) if (items[index].name === name) return items[index];
  const known = items.map((item) => item.name).join(", ") || "none";
  throw new PowerError("not-found", `There is no ${what} "${name}" (known: ${known})`);
}
