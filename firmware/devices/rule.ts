/** The one rule for a component's level, apart from the code that acts on it. */
import type { LevelRule } from "./api.js";

/** Someone's say in a level. `index` is a position in the component's levels. */
export interface Claim {
  readonly index: number;
  readonly rule: LevelRule;
  readonly owner: string;
}

export interface Claims {
  readonly demand: Claim;
  readonly ceiling: Claim | undefined;
  readonly floors: readonly Claim[];
  readonly override: Claim | undefined;
  /** A powered device that draws from this one. Nothing may take its supply away. */
  readonly supply: Claim | undefined;
}

/** Demand proposes, the ceiling caps, and a floor beats the ceiling. Returns the claim that decides. */
export function decideLevel({ demand, ceiling, floors, override, supply }: Claims): Claim {
  let deciding = ceiling && ceiling.index < demand.index ? ceiling : demand;
  for (const floor of floors) if (floor.index >= deciding.index) deciding = floor;
  return supply ?? override ?? deciding;
}
