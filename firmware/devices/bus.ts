/** How slowly a bus may idle, and what that means for the chip when the bus is its own. */
import { CRYSTAL_MEGAHERTZ, FULL_BUS_MEGAHERTZ } from "../../hal/chips.js";
import type { Closable } from "../../hal/hal.js";
import type { Kernel } from "../kernel/kernel.js";
import { including, NONE, without } from "../kernel/lists.js";
import { Listeners } from "../kernel/listeners.js";
import { Hold } from "../sleep/hold.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { Bus, IdleClock } from "./api.js";

export const CHIP_BUS = "apb";

interface BusMember {
  readonly name: string;
  readonly drawing: boolean;
  readonly idleClock?: IdleClock;
}

function kilohertzOf({ idleClock = "none" }: BusMember): number {
  return idleClock === "none" ? Infinity : idleClock === "any" ? 0 : idleClock;
}

export class ClockedBus implements Bus {
  protected fastest: BusMember | undefined = undefined;
  /** Those with power that need a clock at all. */
  private needy: readonly BusMember[] = NONE;
  declare private listeners?: Listeners<IdleClock>;
  idleClock: IdleClock = "any";

  constructor(
    protected readonly kernel: Kernel,
    readonly name: string,
  ) {}

  get keptFastBy(): string | undefined {
    return this.fastest?.name;
  }

  subscribe(owner: string, callback: (idleClock: IdleClock) => unknown): Closable {
    return (this.listeners ??= new Listeners(this.kernel)).subscribe(owner, callback);
  }

  update(member: BusMember): void {
    const others = without(this.needy, member);
    this.needy = member.drawing && kilohertzOf(member) > 0 ? including(others, member) : others;
    let fastest: BusMember | undefined;
    for (const other of this.needy) if (!fastest || kilohertzOf(other) > kilohertzOf(fastest)) fastest = other;
    this.fastest = fastest;
    const before = this.idleClock;
    this.idleClock = fastest ? (fastest.idleClock ?? "none") : "any";
    if (this.idleClock !== before) this.listeners?.emit(this.idleClock);
  }
}

/** Light sleep stops this bus, and below 80 MHz the CPU clock slows it. */
export class ChipBus extends ClockedBus {
  private hold: Hold | undefined = undefined;
  private idleMegahertz = CRYSTAL_MEGAHERTZ;
  private runningMegahertz = 0;

  constructor(private readonly sleep: SleepManager) {
    super(sleep.kernel, CHIP_BUS);
    const { clocks } = sleep.kernel.board.cpu;
    this.setRunningMegahertz(clocks[clocks.length - 1].megahertz);
  }

  setRunningMegahertz(megahertz: number): void {
    this.kernel.hal.power.setCpuMegahertz(this.idleMegahertz, (this.runningMegahertz = megahertz));
  }

  override update(member: BusMember): void {
    super.update(member);
    const { fastest, hold } = this;
    if (fastest?.name !== hold?.owner) {
      // Not work in hand: it must not keep `resuming` from ending, or delay `off`.
      this.hold = fastest && new Hold(this.sleep, fastest.name, "needs the peripheral clock", "idle", "latency");
      hold?.close();
    }
    const megahertz =
      fastest && kilohertzOf(fastest) > CRYSTAL_MEGAHERTZ * 1000 ? FULL_BUS_MEGAHERTZ : CRYSTAL_MEGAHERTZ;
    if (megahertz === this.idleMegahertz) return;
    this.idleMegahertz = megahertz;
    this.setRunningMegahertz(this.runningMegahertz);
  }
}
