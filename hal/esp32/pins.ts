import type { EdgeListener, Level, Pins, Pull } from "../hal.js";

/** All of its state is in C, which also calls the listeners directly. */
export class Esp32Pins implements Pins {
  input(pin: number, pull: Pull): void {
    native("xs_dormouse_input").call(this, pin, pull);
  }

  output(pin: number, level: Level): void {
    native("xs_dormouse_output").call(this, pin, level);
  }

  read(pin: number): Level {
    return native("xs_dormouse_read").call(this, pin);
  }

  watch(pin: number, listener: EdgeListener): Level {
    return native("xs_dormouse_watch").call(this, pin, listener);
  }

  unwatch(pin: number): void {
    native("xs_dormouse_unwatch").call(this, pin);
  }

  afterEdges(listener: { onEdgesDelivered(): void }): void {
    native("xs_dormouse_afterEdges").call(this, listener);
  }
}
