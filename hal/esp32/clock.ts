import Timer from "timer";
import type { Clock } from "../hal.js";

/** Moddable's delays are 32-bit. A longer wait is made in steps. */
const LONGEST_DELAY_MILLIS = 2 ** 30;
/** 2020. A chip whose date was never set counts from 1970. */
const EARLIEST_UNIX_SECONDS = 1577836800;

type OwnedTimer = Timer & { clock: Esp32Clock };

function onTimerFired(timer: Timer): void {
  (timer as OwnedTimer).clock.fireIfDue();
}

export class Esp32Clock implements Clock {
  /**
   * It is always given a repeat, since Moddable destroys a one-shot timer after its callback even if that set it again.
   */
  readonly #timer = Timer.set(onTimerFired, LONGEST_DELAY_MILLIS, LONGEST_DELAY_MILLIS) as OwnedTimer;
  #atMicros = Infinity;
  #listener: { onTimer(): void } | undefined;

  constructor() {
    this.#timer.clock = this;
    this.#schedule();
  }

  nowMicros(): number {
    return native("xs_dormouse_nowMicros").call(this);
  }

  setNowMicros(micros: number): void {
    native("xs_dormouse_setNowMicros").call(this, micros);
  }

  rtcMicros(): number {
    return native("xs_dormouse_rtcMicros").call(this);
  }

  spinMicros(micros: number): void {
    native("xs_dormouse_spinMicros").call(this, micros);
  }

  unixSeconds(): number | undefined {
    const seconds = Math.floor(Date.now() / 1000);
    return seconds < EARLIEST_UNIX_SECONDS ? undefined : seconds;
  }

  setTimer(atMicros: number, listener: { onTimer(): void }): void {
    this.#atMicros = atMicros;
    this.#listener = listener;
    this.#schedule();
  }

  /**
   * Moddable's timer counts whole ticks, so it can be early, and it still fires if moved during the pass that picked
   * it.
   */
  fireIfDue(): void {
    const isDue = this.nowMicros() >= this.#atMicros;
    if (isDue) this.#atMicros = Infinity;
    this.#schedule();
    if (isDue) this.#listener?.onTimer();
  }

  #schedule(): void {
    if (this.#atMicros === Infinity) return Timer.schedule(this.#timer);
    const delayMillis = Math.ceil((this.#atMicros - this.nowMicros()) / 1000);
    Timer.schedule(this.#timer, Math.max(0, Math.min(delayMillis, LONGEST_DELAY_MILLIS)), LONGEST_DELAY_MILLIS);
  }
}
