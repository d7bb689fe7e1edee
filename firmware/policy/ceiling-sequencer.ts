/** Gives every device the ceiling of the system state: all at once while awake, and one by one on the way down. */
import type { DeviceManager } from "../devices/device-manager.js";
import type { Ceiling } from "../devices/governed-node.js";
import type { Hold } from "../sleep/hold.js";
import type { PowerState } from "./power-state.js";
import type { StateTable } from "./state-table.js";

export class CeilingSequencer {
  /** Stands for the sequence under way. A new one ends the old. */
  private hold: Hold | undefined = undefined;
  private latest: Ceiling | undefined = undefined;

  constructor(
    private readonly devices: DeviceManager,
    private readonly table: StateTable,
  ) {}

  applyAtOnce(state: PowerState, mode: Ceiling["mode"]): void {
    this.finish();
    this.devices.batch(() => {
      for (const device of this.devices.all) {
        device.ceiling = this.ceilingAt(this.table.ceilingFor(state, device.config), state, mode);
        device.reconsider();
      }
      this.applyToRails(state, mode);
    });
  }

  /** Users go before their supplies. If one refuses to suspend, those before it come back, last first. */
  applyInOrder(state: PowerState, mode: Ceiling["mode"], onRefused: (device: string, error: unknown) => void): void {
    const { all, sleep } = this.devices;
    const before = all.map((device) => device.ceiling);
    const previous = this.hold;
    const hold = (this.hold = sleep.keep(`state ${state.name}`, "lowering devices"));
    previous?.close();

    const raise = (at: number, refused: () => void): void => {
      if (this.hold !== hold) return;
      if (at === all.length) return refused();
      all[at].ceiling = before[at];
      all[at].whenAtRest(() => raise(at + 1, refused));
    };
    const lower = (at: number): void => {
      if (this.hold !== hold) return;
      const device = all[at];
      if (!device) {
        this.applyToRails(state, mode);
        return this.finish();
      }
      device.ceiling = this.ceilingAt(this.table.ceilingFor(state, device.config), state, mode);
      device.whenAtRest((error) => {
        if (error && mode === "suspend" && device.isAboveTarget()) raise(at, () => onRefused(device.name, error));
        else lower(at - 1);
      });
    };
    lower(all.length - 1);
  }

  /** Devices with the same ceiling share one object. */
  private ceilingAt(level: string, { name: owner }: PowerState, mode: Ceiling["mode"]): Ceiling {
    const { latest } = this;
    const same = latest?.level === level && latest.owner === owner && latest.mode === mode;
    return same ? latest : (this.latest = { owner, level, mode });
  }

  /** Rails follow their users. They need the state only to know which requirements count. */
  private applyToRails(state: PowerState, mode: Ceiling["mode"]): void {
    const ceiling = this.ceilingAt(mode === "awake" ? "D0" : "D4", state, mode);
    for (const rail of this.devices.rails) {
      rail.ceiling = ceiling;
      rail.reconsider();
    }
  }

  private finish(): void {
    this.hold?.close();
    this.hold = undefined;
  }
}
