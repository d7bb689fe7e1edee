import type { BootCause, DeepSleepPlan, Power } from "../hal.js";

/** Moddable calls the global `abort` before it restarts the chip, and carries on instead if that returns false. */
type AbortHook = (status: string, exception: unknown) => unknown;

export class Esp32Power implements Power {
  readonly bootCause = this.readBootCause();

  allowLightSleep(allowed: boolean): void {
    native("xs_dormouse_allowLightSleep").call(this, allowed);
  }

  setCpuMegahertz(idle: number, running: number): void {
    native("xs_dormouse_setCpuMegahertz").call(this, idle, running);
  }

  deepSleep(plan: DeepSleepPlan): void {
    native("xs_dormouse_deepSleep").call(this, plan);
  }

  restart(): void {
    native("xs_dormouse_restart").call(this);
  }

  beforeAbort(listener: { onAbort(reason: string): void }): void {
    const host = globalThis as { abort?: AbortHook };
    const applicationHook = host.abort;
    host.abort = (status, exception) => {
      if (applicationHook?.(status, exception) === false) return false;
      listener.onAbort(exception === undefined ? status : String(exception));
      return true;
    };
  }

  private readBootCause(): BootCause {
    return native("xs_dormouse_readBootCause").call(this);
  }
}
