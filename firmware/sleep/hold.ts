import type { Closable } from "../../hal/hal.js";
import type { Kernel } from "../kernel/kernel.js";
import { Timed } from "../kernel/scheduler.js";
import type { SleepDepth } from "./api.js";

/** "latency" limits depth but is no work in hand. "essential" is the framework's own, which `off` waits for. */
export type HoldKind = "work" | "latency" | "essential";

export interface HoldRegistry {
  readonly kernel: Kernel;
  add(hold: Hold): void;
  remove(hold: Hold): void;
}

/** One named reason not to sleep deeper than `allows`. Its deadline is its expiry. */
export class Hold extends Timed implements Closable {
  readonly sinceMicros: number;

  constructor(
    private readonly registry: HoldRegistry,
    readonly owner: string,
    readonly reason: string,
    readonly allows: SleepDepth,
    readonly kind: HoldKind,
  ) {
    super();
    this.sinceMicros = registry.kernel.clock.nowMicros();
    registry.add(this);
  }

  expireBy(atMicros: number): void {
    if (atMicros < this.dueMicros) this.registry.kernel.scheduler.at(this, atMicros);
  }

  onDeadline(): void {
    this.registry.kernel.log("hold", this.owner, "expired");
    this.close();
  }

  close(): void {
    const { registry } = this;
    registry.kernel.refuseAtHighLevel("close");
    registry.kernel.scheduler.cancel(this);
    registry.remove(this);
  }
}
