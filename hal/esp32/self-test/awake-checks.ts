/** The checks of the self-test that need no reboot. Each throws to fail. */
import { CRYSTAL_MEGAHERTZ, FULL_BUS_MEGAHERTZ } from "../../chips.js";
import { EDGES_PER_PIN, type EdgeListener, type Hal, type Level } from "../../hal.js";

/** Two pins with a wire between them. The sense pin must be able to end deep sleep. */
export interface Jumper {
  readonly drive: number;
  readonly sense: number;
}

const SETTLE_MICROS = 200;
const DELIVERY_MICROS = 20_000;
/** How late the timer may be, with room for a wake from light sleep. */
const TIMER_SLACK_MICROS = 5000;
/** The RTC counts an RC oscillator. */
const RTC_TOLERANCE = 0.05;

function expect(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`${what} should be ${expected}, and is ${actual}`);
}

function expectWithin(what: string, actual: number, least: number, most: number): void {
  if (!(actual >= least && actual <= most)) throw new Error(`${what} should be ${least} to ${most}, and is ${actual}`);
}

/** Drives one end of the wire and records what the other end reports. */
export class Bench implements EdgeListener {
  /** A digit for each edge, and "!" before the level of an overflow. */
  events = "";
  readonly edgeMicros: number[] = [];

  constructor(
    readonly hal: Hal,
    readonly jumper: Jumper,
  ) {}

  onEdge(level: Level, atMicros: number): void {
    this.events += level;
    this.edgeMicros.push(atMicros);
  }

  onOverflow(level: Level): void {
    this.events += `!${level}`;
  }

  /** The pull opposes the output, so an output that lets go shows. */
  connect(level: Level): void {
    this.hal.pins.input(this.jumper.sense, level ? "down" : "up");
    this.drive(level);
  }

  watchFrom(level: Level): void {
    this.connect(level);
    expect("the level when watching starts", this.hal.pins.watch(this.jumper.sense, this), level);
  }

  drive(level: Level): void {
    this.hal.pins.output(this.jumper.drive, level);
    this.hal.clock.spinMicros(SETTLE_MICROS);
  }

  pulse(count: number): void {
    for (let done = 0; done < count; done++) {
      this.drive(1);
      this.drive(0);
    }
  }

  wait(micros: number): Promise<void> {
    const { clock } = this.hal;
    return new Promise((onTimer) => clock.setTimer(clock.nowMicros() + micros, { onTimer }));
  }

  async expectEvents(what: string, expected: string): Promise<void> {
    await this.wait(DELIVERY_MICROS);
    expect(what, `"${this.events}"`, `"${expected}"`);
    this.events = "";
  }

  async expectTimerToKeepTime(micros: number): Promise<void> {
    const { clock } = this.hal;
    const [start, rtcStart] = [clock.nowMicros(), clock.rtcMicros()];
    await this.wait(micros);
    const elapsed = clock.nowMicros() - start;
    expectWithin("the wait in microseconds", elapsed, micros, micros + TIMER_SLACK_MICROS);
    const rtcRatio = (clock.rtcMicros() - rtcStart) / elapsed;
    expectWithin("the RTC's rate", rtcRatio, 1 - RTC_TOLERANCE, 1 + RTC_TOLERANCE);
  }
}

function checkLevels(bench: Bench): void {
  for (const level of [1, 0] as const) {
    bench.connect(level);
    expect("the level at the far end (is the jumper in place?)", bench.hal.pins.read(bench.jumper.sense), level);
  }
}

function checkPulls({ hal, jumper }: Bench): void {
  hal.pins.input(jumper.drive, "none");
  for (const pull of ["up", "down"] as const) {
    hal.pins.input(jumper.sense, pull);
    hal.clock.spinMicros(SETTLE_MICROS);
    expect(`the level when pulled ${pull}`, hal.pins.read(jumper.sense), pull === "up" ? 1 : 0);
  }
}

async function checkEdges(bench: Bench): Promise<void> {
  bench.watchFrom(0);
  const startMicros = bench.hal.clock.nowMicros();
  bench.pulse(2);
  const endMicros = bench.hal.clock.nowMicros();
  await bench.expectEvents("the edges", "1010");
  for (const atMicros of bench.edgeMicros) expectWithin("an edge's time", atMicros, startMicros, endMicros);
}

async function checkOverflow(bench: Bench): Promise<void> {
  bench.watchFrom(0);
  bench.pulse(EDGES_PER_PIN);
  bench.drive(1);
  await bench.expectEvents("a flood of edges", `${"10".repeat(EDGES_PER_PIN / 2)}!1`);
  bench.drive(0);
  await bench.expectEvents("the edge after a flood", "0");
}

async function checkMasks(bench: Bench): Promise<void> {
  bench.watchFrom(0);
  bench.pulse(1);
  bench.hal.pins.unwatch(bench.jumper.sense);
  bench.pulse(1);
  await bench.expectEvents("the edges of a masked pin", "");
  bench.watchFrom(1);
  bench.drive(0);
  await bench.expectEvents("the edge after unmasking", "0");
}

async function checkLightSleep(bench: Bench): Promise<void> {
  bench.watchFrom(1);
  bench.hal.power.setCpuMegahertz(CRYSTAL_MEGAHERTZ, FULL_BUS_MEGAHERTZ);
  bench.hal.power.allowLightSleep(true);
  await bench.expectTimerToKeepTime(1_000_000);
  bench.drive(0);
  await bench.expectEvents("the edge after light sleep", "0");
}

/** The chip cannot move a pin while it sleeps, so a person must. Resolves to false if nobody did. */
export async function checkLightSleepPinWake(bench: Bench, waitMicros: number): Promise<boolean> {
  const { hal, jumper } = bench;
  hal.pins.input(jumper.drive, "none");
  hal.pins.input(jumper.sense, "up");
  hal.clock.spinMicros(SETTLE_MICROS);
  hal.pins.watch(jumper.sense, bench);
  hal.power.allowLightSleep(true);
  const timerWakeMicros = hal.clock.nowMicros() + waitMicros;
  await bench.wait(waitMicros);
  await bench.wait(DELIVERY_MICROS);
  hal.pins.unwatch(jumper.sense);
  if (bench.events === "") return false;
  if (bench.edgeMicros[0] < timerWakeMicros - TIMER_SLACK_MICROS) return true;
  throw new Error("the edge was seen only once the timer had woken the chip");
}

type Check = readonly [name: string, run: (bench: Bench) => void | Promise<void>];

function check(name: string, run: Check[1]): Check {
  return Object.freeze([name, run] as const);
}

export const AWAKE_CHECKS: readonly Check[] = Object.freeze([
  check("levels", checkLevels),
  check("pulls", checkPulls),
  check("edges", checkEdges),
  check("overflow", checkOverflow),
  check("masks", checkMasks),
  check("clock", (bench) => bench.expectTimerToKeepTime(500_000)),
  check("light sleep, timer wake", checkLightSleep),
]);
