/** The level on each pin, from the chip's drivers, outside sources, resistors, and the keys and wires between pins. */
import type { Level, Pull } from "../../../hal/hal.js";
import type { Instruments } from "../base/instruments.js";
import type { Account } from "../base/meter.js";
import type { ExternalPull } from "../board-model.js";
import type { PinNames } from "./pin-names.js";

const LOGIC_MICROVOLTS = 3.3e6;
const INTERNAL_PULL_OHMS = 45_000;
/** With 100 pF of wire and pad, a keypad line that is left to a resistor takes this long to follow it. */
const SETTLE_MICROS_PER_OHM = 100e-6;

export type PadPull = Pull | "both";
/** Undefined lets go. */
export type Drive = Level | undefined;

interface Link {
  readonly anode: Net;
  readonly cathode: Net;
  readonly diode: boolean;
}

export class Net {
  /** A floating net keeps its last level. */
  level: Level = 0;
  floating = true;
  /** The level of a push-pull source that is at rest. Any resistor or driver overrides it. */
  restLevel: Drive;
  /** Told when `level` or `floating` changes. */
  readonly listeners: (() => void)[] = [];
  chipDrive: Drive;
  chipPull: PadPull = "none";
  /** How many outside sources drive it low, and how many high. */
  readonly outsideDrivers = [0, 0];
  /** Of the board's resistors to ground and to the supply. */
  readonly boardSiemens = [0, 0];
  closedLinks: readonly Link[] = [];
  /** Whether it takes time to follow a resistor. */
  slow = false;
  settledMicros = 0;
  pullAccount: Account | undefined;

  constructor(readonly pin: number) {}

  drives(level: Level): boolean {
    return this.chipDrive === level || this.outsideDrivers[level] > 0;
  }

  siemensTo(level: Level): number {
    const pulled = this.chipPull === "both" || this.chipPull === (level ? "up" : "down");
    return this.boardSiemens[level] + (pulled ? 1 / INTERNAL_PULL_OHMS : 0);
  }
}

/** `start` and every net joined to it by closed links that `passes` accepts. */
function reach(start: Net, passes: (link: Link, from: Net) => boolean): Net[] {
  const found = [start];
  for (const net of found) {
    for (const link of net.closedLinks) {
      const other = link.anode === net ? link.cathode : link.anode;
      if (!found.includes(other) && passes(link, net)) found.push(other);
    }
  }
  return found;
}

/** Through a diode, an anode can only raise its cathode, and a cathode can only lower its anode. */
function driverOf(net: Net, level: Level): Net | undefined {
  if (net.closedLinks.length === 0) return net.drives(level) ? net : undefined;
  const sources = reach(net, (link, from) => !link.diode || from === (level ? link.cathode : link.anode));
  return sources.find((source) => source.drives(level));
}

export class Nets {
  private readonly nets: Net[] = [];
  private powered = false;

  constructor(
    private readonly instruments: Instruments,
    private readonly names: PinNames,
    pulls: readonly ExternalPull[],
  ) {
    for (const { pin, to, ohms } of pulls) this.at(pin).boardSiemens[to === "up" ? 1 : 0] += 1 / ohms;
  }

  at(pin: number): Net {
    return (this.nets[pin] ??= new Net(pin));
  }

  /** What the chip reads now: noise from a floating pin, and the old level from one that has not settled. */
  sample(pin: number): Level {
    const net = this.at(pin);
    if (net.floating) return this.instruments.random.below(2) as Level;
    return this.instruments.timeline.nowMicros < net.settledMicros ? ((1 - net.level) as Level) : net.level;
  }

  setPowered(powered: boolean): void {
    this.powered = powered;
    this.nets.forEach((net) => this.resolve(net));
  }

  setPad(pin: number, drive: Drive, pull: PadPull): void {
    const net = this.at(pin);
    if (net.chipDrive === drive && net.chipPull === pull) return;
    net.chipDrive = drive;
    net.chipPull = pull;
    this.resolveFrom(net);
  }

  /** Attaches a source outside the chip, and returns its control. */
  addSource(pin: number): (drive: Drive) => void {
    const net = this.at(pin);
    let present: Drive;
    return (drive) => {
      if (drive === present) return;
      if (present !== undefined) net.outsideDrivers[present]--;
      if (drive !== undefined) net.outsideDrivers[drive]++;
      present = drive;
      this.resolveFrom(net);
    };
  }

  /** Puts an open contact between two pins, and returns its control. */
  addLink(anodePin: number, cathodePin: number, diode: boolean): (closed: boolean) => void {
    const link = { anode: this.at(anodePin), cathode: this.at(cathodePin), diode };
    const ends = [link.anode, link.cathode];
    return (closed) => {
      for (const net of ends)
        net.closedLinks = net.closedLinks.filter((other) => other !== link).concat(closed ? link : []);
      for (const net of ends) this.resolveFrom(net);
    };
  }

  private resolveFrom(net: Net): void {
    if (net.closedLinks.length === 0) this.resolve(net);
    else for (const joined of reach(net, () => true)) this.resolve(joined);
  }

  private resolve(net: Net): void {
    const low = driverOf(net, 0);
    const high = driverOf(net, 1);
    if (!low && !high) return this.resolveUndriven(net);
    if (low && high && (low.chipDrive === 0 || high.chipDrive === 1)) this.reportConflict(low, high);
    const level = low ? 0 : 1;
    this.drawPull(net, net.siemensTo(low ? 1 : 0));
    net.settledMicros = 0;
    this.change(net, level, false);
  }

  private resolveUndriven(net: Net): void {
    const joined = net.closedLinks.length === 0 ? [net] : reach(net, (link) => !link.diode);
    let down = 0;
    let up = 0;
    for (const member of joined) {
      down += member.siemensTo(0);
      up += member.siemensTo(1);
    }
    if (up + down === 0) {
      this.drawPull(net, 0);
      return this.change(net, net.restLevel ?? net.level, net.restLevel === undefined);
    }
    const level = up > down ? 1 : 0;
    this.drawPull(net, (net.siemensTo(1) * down) / (up + down));
    if (net.slow && level !== net.level) {
      net.settledMicros = this.instruments.timeline.nowMicros + SETTLE_MICROS_PER_OHM / (up + down);
    }
    this.change(net, level, false);
  }

  private drawPull(net: Net, siemens: number): void {
    if (siemens === 0 && !net.pullAccount) return;
    const { meter } = this.instruments;
    net.pullAccount ??= meter.addConsumer(`pull ${this.names.name(net.pin)}`);
    meter.draw(net.pullAccount, this.powered ? LOGIC_MICROVOLTS * siemens : 0);
  }

  private change(net: Net, level: Level, floating: boolean): void {
    if (net.level === level && net.floating === floating) return;
    net.level = level;
    net.floating = floating;
    for (const listener of net.listeners) listener();
  }

  private reportConflict(low: Net, high: Net): void {
    const side = (net: Net, level: Level): string =>
      `${net.chipDrive === level ? "the chip" : "the board"} drives ${this.names.describe(net.pin)}`;
    this.instruments.violations.report(
      "output-conflict",
      `${Math.min(low.pin, high.pin)} ${Math.max(low.pin, high.pin)}`,
      `A short circuit: ${side(high, 1)} high while ${side(low, 0)} low. ` +
        "Make one side an input, or drive one line at a time and let go of the others.",
    );
  }
}
