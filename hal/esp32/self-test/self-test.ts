/**
 * Proves the HAL on a board with one jumper wire, and prints a line for each check. It spans several boots, since it
 * tests deep sleep. It uses nothing but the contract, so it also runs on the simulator.
 */
import { CHIPS } from "../../chips.js";
import type { DeepSleepPlan, Hal, SerialPort } from "../../hal.js";
import { AWAKE_CHECKS, Bench, checkLightSleepPinWake, type Jumper } from "./awake-checks.js";

const SLEEP_MICROS = 1_000_000;
const PERSON_SECONDS = 20;

/** What one boot leaves for the next. */
interface Progress {
  sleeps: number;
  failures: number;
  sleptAtRtcMicros: number;
  bootMicros: number;
}

const PROGRESS_BYTES = 512;
const CRC_BYTES = 4;

class SelfTest {
  readonly #startedAtRtcMicros: number;
  readonly #serial: SerialPort | undefined;
  #progress: Progress = { sleeps: 0, failures: 0, sleptAtRtcMicros: 0, bootMicros: 0 };

  constructor(
    private readonly hal: Hal,
    private readonly jumper: Jumper,
  ) {
    this.#startedAtRtcMicros = hal.clock.rtcMicros();
    this.#serial = hal.io.openSerial({ onBytes() {} });
  }

  async run(): Promise<void> {
    if (this.hal.power.bootCause.reset !== "deep-sleep") await this.checkAwake();
    else if (this.loadProgress()) this.checkWake();
    else return this.finish();

    const wakes = this.pinWakes();
    const { sleeps } = this.#progress;
    if (sleeps > wakes.length) {
      await this.checkWithPerson();
      return this.finish();
    }
    // The drive pin is held high and the sense pin pulled down, so only the first sleep should last until its timer.
    await this.sleep(sleeps === 0 ? this.wakeOn(0) : wakes[sleeps - 1][1]);
  }

  private async checkAwake(): Promise<void> {
    const { drive, sense } = this.jumper;
    this.print(`Dormouse self-test on ${this.hal.chip}, with a jumper from GPIO${drive} to GPIO${sense}`);
    for (const [name, check] of AWAKE_CHECKS) {
      await this.attempt(name, check);
      this.hal.pins.unwatch(sense);
      this.hal.power.allowLightSleep(false);
    }
  }

  private checkWithPerson(): Promise<void> {
    this.print(
      `Within ${PERSON_SECONDS} s, move the GPIO${this.jumper.drive} end of the jumper to GND and leave it there.`,
    );
    return this.attempt("light sleep, pin wake", (bench) => checkLightSleepPinWake(bench, PERSON_SECONDS * 1e6));
  }

  /** A check that gives false could not be made. */
  private async attempt(name: string, check: (bench: Bench) => unknown): Promise<void> {
    try {
      if ((await check(new Bench(this.hal, this.jumper))) === false) this.print(`skip  ${name}: the pin did not move`);
      else this.report(name, true, "");
    } catch (error) {
      this.report(name, false, error instanceof Error ? error.message : String(error));
    }
  }

  private checkWake(): void {
    const { timer, pins } = this.hal.power.bootCause;
    const { sleeps, sleptAtRtcMicros } = this.#progress;
    const cause = `woken by timer: ${timer}, by pins: [${pins.join(", ")}]`;
    if (sleeps > 1) return this.report(this.pinWakes()[sleeps - 2][0], pins[0] === this.jumper.sense, cause);

    this.report("retained memory", true, "");
    const bootMicros = this.#startedAtRtcMicros - sleptAtRtcMicros - SLEEP_MICROS;
    this.report("deep sleep, timer wake", timer && bootMicros > 0, cause);
    if (timer) this.#progress.bootMicros = bootMicros;
    this.hal.pins.input(this.jumper.sense, "down");
    this.hal.clock.spinMicros(100);
    const isStillHigh = this.hal.pins.read(this.jumper.sense) === 1;
    this.report("pad hold", isStillHigh && pins.length === 0, "the output fell during sleep or boot");
  }

  private wakeOn(level: 0 | 1): Partial<DeepSleepPlan> {
    const wake = { pin: this.jumper.sense, level };
    return CHIPS[this.hal.chip].wake === "gpio" ? { gpio: [wake] } : { ext0: wake };
  }

  /** Each way in which this chip's pins can end deep sleep. */
  private pinWakes(): [string, Partial<DeepSleepPlan>][] {
    if (CHIPS[this.hal.chip].wake === "gpio") return [["deep sleep, GPIO wake", this.wakeOn(1)]];
    return [
      ["deep sleep, ext0 wake", this.wakeOn(1)],
      ["deep sleep, ext1 wake", { ext1: { pins: [this.jumper.sense], mode: "any-high" } }],
    ];
  }

  private async sleep(wake: Partial<DeepSleepPlan>): Promise<void> {
    const { drive, sense } = this.jumper;
    const bench = new Bench(this.hal, this.jumper);
    bench.connect(1);
    this.#progress.sleeps++;
    const pulls = [{ pin: sense, pull: "down" } as const];
    for (;;) {
      // The wait lets the serial port drain, which would otherwise count as boot time.
      await bench.wait(100_000);
      this.#progress.sleptAtRtcMicros = this.hal.clock.rtcMicros();
      this.saveProgress();
      this.hal.power.deepSleep({ timerMicros: SLEEP_MICROS, gpio: [], pulls, holds: [drive], ...wake });
    }
  }

  private saveProgress(): void {
    const { storage } = this.hal;
    const bytes = new Uint8Array(CRC_BYTES + PROGRESS_BYTES);
    const text = storage.encodeText(JSON.stringify(this.#progress).padEnd(PROGRESS_BYTES));
    bytes.set(text, CRC_BYTES);
    new DataView(bytes.buffer).setUint32(0, storage.crc32(text));
    storage.writeRetained(bytes);
  }

  private loadProgress(): boolean {
    const { storage } = this.hal;
    const crc = storage.readRetained(0, CRC_BYTES);
    const text = storage.readRetained(CRC_BYTES, PROGRESS_BYTES);
    const isIntact = new DataView(crc.buffer, crc.byteOffset).getUint32(0) === storage.crc32(text);
    if (isIntact) this.#progress = JSON.parse(storage.decodeText(text));
    else this.report("retained memory", false, "it was lost in deep sleep, so the remaining checks cannot run");
    return isIntact;
  }

  private finish(): void {
    const { failures, bootMicros } = this.#progress;
    if (bootMicros > 0) this.print(`For board.json: "sleep": { "bootTime": "${Math.round(bootMicros / 1000)}ms" }`);
    this.print(failures === 0 ? "No check failed." : `Checks that failed: ${failures}.`);
    this.hal.pins.input(this.jumper.drive, "down");
  }

  private report(name: string, hasPassed: boolean, whyNot: string): void {
    if (!hasPassed) this.#progress.failures++;
    this.print(hasPassed ? `pass  ${name}` : `FAIL  ${name}: ${whyNot}`);
  }

  private print(line: string): void {
    this.#serial?.write(`${line}\r\n`);
  }
}

export function runSelfTest(hal: Hal, jumper: Jumper): Promise<void> {
  return new SelfTest(hal, jumper).run();
}
