import type { Device, Driver, LevelChange, Sleep } from "dormouse-pm";

export const COLUMNS = 16;

const COMMAND = 0x00;
const DATA = 0x40;
const DISPLAY_ON = 0x0c;
const DISPLAY_OFF = 0x08;
const FIRST_ROW = 0x80;
const ROW_STEP = 0x40;
const FOLLOWER_SETTLE_MILLIS = 200;

/** A 16 by 2 character LCD with an ST7032 controller, at 3.3 V. It remembers its text while it has no power. */
export class Lcd implements Driver {
  private readonly rows = ["", ""];
  private on = false;

  constructor(
    private readonly device: Device,
    private readonly sleep: Sleep,
  ) {}

  setUp(): Promise<void> {
    // Two lines; extended instructions; bias and oscillator; contrast; booster; voltage follower; back to normal.
    for (const command of [0x38, 0x39, 0x14, 0x73, 0x56, 0x6c, 0x38]) this.send(command);
    return this.sleep.delay("display", FOLLOWER_SETTLE_MILLIS);
  }

  setLevel({ level }: LevelChange): void {
    this.send(level === "on" ? DISPLAY_ON : DISPLAY_OFF);
    this.on = level === "on";
    this.rows.forEach((text, row) => this.show(row, text));
  }

  powerLost(): void {
    this.on = false;
  }

  show(row: number, text: string): void {
    this.rows[row] = text;
    if (!this.on) return;
    this.send(FIRST_ROW + row * ROW_STEP);
    const bytes = new Uint8Array(1 + COLUMNS).fill(" ".charCodeAt(0));
    bytes[0] = DATA;
    for (let column = 0; column < text.length; column++) bytes[1 + column] = text.charCodeAt(column);
    this.device.i2c.write(bytes);
  }

  private send(command: number): void {
    this.device.i2c.write(Uint8Array.of(COMMAND, command));
  }
}
