import type { Clock } from "../hal.js";

/** 2020. A chip whose date was never set counts from 1970. */
const EARLIEST_UNIX_SECONDS = 1577836800;

export class Esp32Clock implements Clock {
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
    native("xs_dormouse_setTimer").call(this, atMicros, listener);
  }
}
