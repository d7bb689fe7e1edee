import { requireName, toMicros } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { Timed } from "../kernel/scheduler.js";
import type { ActivityTimer, ActivityTimerOptions } from "./api.js";

/** Active from a poke until a whole timeout passes without one. */
export class NamedActivityTimer extends Timed implements ActivityTimer {
  readonly name: string;
  closed = false;
  private readonly timeoutMicros: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly options: ActivityTimerOptions,
  ) {
    super();
    requireName("An activity timer", options.name);
    this.name = options.name;
    this.timeoutMicros = toMicros(`The timeout of ${options.name}`, options.timeoutMillis);
  }

  get owner(): string {
    return this.name;
  }

  get active(): boolean {
    return this.heapIndex >= 0;
  }

  poke(): void {
    this.kernel.refuseAtHighLevel("poke");
    if (this.closed || this.timeoutMicros === 0) return;
    const { active } = this;
    this.kernel.scheduler.after(this, this.timeoutMicros);
    if (!active) this.tell(true);
  }

  onDeadline(): void {
    this.tell(false);
  }

  close(): void {
    this.closed = true;
    this.kernel.scheduler.cancel(this);
  }

  private tell(active: boolean): void {
    const { onChange } = this.options;
    if (onChange) this.kernel.call(this.name, onChange, active, undefined);
  }
}
