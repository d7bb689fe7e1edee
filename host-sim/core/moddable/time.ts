/** Moddable's `timer` and `time` modules, and a `Date` that tells simulated time. */
import type { EventLoop, LoopTimer } from "../chip/event-loop.js";
import type { Hardware } from "../chip/hardware.js";
import { TICK_MICROS } from "../chip/timing.js";

type TimerCallback = (timer: object) => void;

class AppTimer implements LoopTimer {
  dueMicros = Infinity;
  private repeatMicros = 0;

  constructor(
    private readonly loop: EventLoop,
    private readonly callback: TimerCallback,
  ) {}

  /** Delays are 32-bit milliseconds, counted from the last tick. */
  schedule(delay: number | undefined, repeat = 0): void {
    const { startMicros, nowMicros } = this.loop;
    const tickMicros = nowMicros - ((nowMicros - startMicros) % TICK_MICROS);
    this.dueMicros = delay === undefined ? Infinity : tickMicros + (delay | 0) * TICK_MICROS;
    this.repeatMicros = (repeat | 0) * TICK_MICROS;
  }

  /** As on the chip, a late repeat catches up one pass at a time, and a one-shot that reschedules itself is lost. */
  fire(): void {
    if (this.repeatMicros > 0) this.dueMicros += this.repeatMicros;
    this.callback.call(undefined, this);
    if (this.repeatMicros <= 0 && this.dueMicros !== Infinity) this.loop.timers.delete(this);
  }
}

export function createTimerModule(loop: EventLoop): object {
  const set = (callback: TimerCallback, delay = 0, repeat = 0): AppTimer => {
    loop.checkAlive();
    const timer = new AppTimer(loop, callback);
    timer.schedule(delay, repeat);
    loop.timers.add(timer);
    return timer;
  };
  return {
    set,
    repeat: (callback: TimerCallback, interval: number) => set(callback, interval, interval),
    schedule(timer: AppTimer, delay?: number, repeat?: number): void {
      loop.checkAlive();
      if (!loop.timers.has(timer)) throw new Error("Timer.schedule: the timer has fired or was cleared");
      timer.schedule(delay, repeat);
    },
    clear: (timer: AppTimer) => void loop.timers.delete(timer),
    delay(milliseconds: number): void {
      loop.poll();
      loop.spend((milliseconds | 0) * TICK_MICROS);
    },
  };
}

export function createTimeModule(loop: EventLoop): object {
  const sinceBootMicros = (): number => {
    loop.poll();
    return Math.floor(loop.nowMicros - loop.startMicros);
  };
  // Signed, so negative after 24.86 days.
  const ticks = (): number => (loop.hardware.startTicks + Math.floor(sinceBootMicros() / TICK_MICROS)) | 0;
  return {
    timezone: 0,
    dst: 0,
    get ticks() {
      return ticks();
    },
    get microseconds() {
      return sinceBootMicros();
    },
    delta: (start: number, end = ticks()) => (end - start) | 0,
    set(seconds: number): void {
      loop.checkAlive();
      loop.hardware.setUnixSeconds(seconds);
    },
  };
}

/** Until something sets the date, it counts from 1970 at power-up. */
export function createDate(hardware: Hardware, poll: () => void): DateConstructor {
  const now = (): number => {
    poll();
    return Math.floor((hardware.unixMicros() ?? hardware.rtcMicros()) / 1000);
  };
  return new Proxy(Date, {
    apply: () => new Date(now()).toString(),
    construct: (target, values, newTarget) =>
      Reflect.construct(target, values.length > 0 ? values : [now()], newTarget),
    get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
  });
}
