/** The sleep decision, apart from the code that acts on it. */
import type { SleepConfig } from "../board.js";
import type { SleepDepth } from "./api.js";

export interface Outlook {
  /** The deepest sleep that every hold and latency limit allows. */
  readonly allowed: SleepDepth;
  /** Infinity when no wake is planned. */
  readonly untilWakeMicros: number;
  readonly idleForMicros: number;
  /** A pin cut the last deep sleep short, and may well do so again. */
  readonly restless: boolean;
}

/** How long deep sleep must last to save the charge of the boot that ends it. */
export function breakEvenMicros({ bootMicros, bootMicroamps, lightMicroamps, deepMicroamps }: SleepConfig): number {
  if (lightMicroamps <= deepMicroamps) return Infinity;
  return Math.ceil((bootMicros * (bootMicroamps - deepMicroamps)) / (lightMicroamps - deepMicroamps));
}

export function depthWithin(latencyMicros: number, costs: SleepConfig): SleepDepth {
  if (latencyMicros >= costs.bootMicros) return "deep-sleep";
  return latencyMicros >= costs.lightWakeMicros ? "light-sleep" : "idle";
}

/** With no wake planned, waiting out the break-even time never costs more than twice what foresight would. */
export function chooseDepth(outlook: Outlook, costs: SleepConfig): SleepDepth {
  const { allowed, untilWakeMicros, idleForMicros, restless } = outlook;
  if (allowed !== "deep-sleep") return allowed;
  const likelyMicros =
    untilWakeMicros < Infinity && !restless ? untilWakeMicros : Math.min(untilWakeMicros, idleForMicros);
  return costs.deep && likelyMicros >= breakEvenMicros(costs) ? "deep-sleep" : "light-sleep";
}
