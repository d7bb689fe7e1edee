/** Builds the graph of rails and devices from the board, runs its queue, and carries it across deep sleep. */
import type { I2CPort } from "../../hal/hal.js";
import type { DeviceConfig } from "../board.js";
import { lookUp, PowerError } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { including, NONE } from "../kernel/lists.js";
import type { Snapshot } from "../kernel/snapshot.js";
import type { SleepManager } from "../sleep/sleep-manager.js";
import type { WakeRequest } from "../sleep/wake-request.js";
import type { Devices, Driver } from "./api.js";
import { ChipBus, ClockedBus } from "./bus.js";
import { ManagedDevice } from "./device.js";
import type { CycleBudget, DeviceGraph, GovernedNode } from "./governed-node.js";
import type { DrivenNode } from "./driven-node.js";
import { orderByNeed } from "./order.js";
import type { PowerNode } from "./power-node.js";
import { Rail } from "./rail.js";
import { SignalPins } from "./signal-pins.js";

export class DeviceManager implements Devices, DeviceGraph {
  readonly rails: readonly Rail[];
  /** Each comes after the devices that it needs. */
  readonly all: readonly ManagedDevice[];
  readonly chipBus: ChipBus;
  readonly signalPins: SignalPins;
  cycleBudget: CycleBudget | undefined = undefined;
  /** Told each time the queue has run dry. */
  watcher: { onDevicesChanged(): void } | undefined = undefined;
  private readonly buses: readonly ClockedBus[];
  private readonly queue: DrivenNode[] = [];
  /** Starts true: nothing moves until the application has attached its drivers and the first state is known. */
  private heldBack = true;

  constructor(
    readonly kernel: Kernel,
    readonly sleep: SleepManager,
    readonly wrapDriver: ((deviceName: string, driver: Driver) => Driver) | undefined,
  ) {
    const { board, retained } = kernel;
    const saved = (kernel.lastExit === "sleep" && retained.saved.devices) || NONE;
    this.signalPins = new SignalPins(kernel.hal.pins);
    this.chipBus = new ChipBus(sleep);
    this.buses = board.buses.map(({ name }) => new ClockedBus(kernel, name)).concat([this.chipBus]);
    this.rails = board.rails.map((config) => {
      const stayedOn = saved.some(([name, isRail]) => isRail && name === config.name);
      return new Rail(this, config, stayedOn);
    });
    this.all = board.devices.map((config) => new ManagedDevice(this, config));
    const nodes = this.all.concat(this.rails);
    nodes.forEach((node) => this.link(node));
    const ordered = orderByNeed<GovernedNode>(
      nodes,
      (node) => node.supplies.concat(node.keptUp ?? NONE) as GovernedNode[],
    );
    this.all = ordered.filter((node) => !(node instanceof Rail)) as ManagedDevice[];
    // Users first, so that a supply which stayed on is claimed before it is found to be unneeded.
    ordered.reverse().forEach((node) => this.enqueue(node));
    for (const [name, isRail, components] of saved) (isRail ? this.rail(name) : this.get(name)).restore(components);
    this.signalPins.parkUnused();
    if (wrapDriver) for (const device of this.all) device.attach({});
    retained.savers.push(this);
    sleep.sleepers.push(this);
  }

  get(name: string): ManagedDevice {
    return lookUp("device", this.all, name);
  }

  rail(name: string): Rail {
    return lookUp("rail", this.rails, name);
  }

  bus(name: string): ClockedBus {
    return lookUp("bus", this.buses, name);
  }

  start(): void {
    this.heldBack = false;
    this.drain();
  }

  enqueue(node: DrivenNode): void {
    if (!node.queued) this.queue.push(node);
    node.queued = true;
    this.drain();
  }

  batch(changes: () => void): void {
    const { heldBack } = this;
    this.heldBack = true;
    try {
      changes();
    } finally {
      this.heldBack = heldBack;
      this.drain();
    }
  }

  openI2C({ name, bus, address }: DeviceConfig): I2CPort {
    const wires = this.kernel.board.buses.find((other) => other.name === bus);
    if (!wires || address === undefined) throw new PowerError("invalid-state", `${name} has no I2C bus and address`);
    return this.kernel.hal.io.openI2C({ data: wires.data, clock: wires.clock, hz: wires.hz, address });
  }

  prepareSleep(request: WakeRequest): void {
    for (const { config } of this.rails) if (config.pin !== undefined) request.holds.push(config.pin);
    request.holds.push(...this.signalPins.parked());
    // A device that stays on must not stay on past its idle time.
    for (const node of request.off ? NONE : this.all.concat(this.rails)) {
      if (node.drawing) for (const { index, dueMicros } of node.components) if (index > 0) request.wakeAt(dueMicros);
    }
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.devices = this.all
      .concat(this.rails)
      .filter((node) => node.powered)
      .map((node) => [node.name, node instanceof Rail, node.components.map((component) => component.save())]);
  }

  private drain(): void {
    if (this.heldBack) return;
    const { queue } = this;
    this.heldBack = true;
    for (let at = 0; at < queue.length; at++) {
      const node = queue[at];
      node.queued = false;
      try {
        node.step();
      } catch (error) {
        this.kernel.report(node.name, error);
      }
    }
    queue.length = 0;
    this.heldBack = false;
    this.watcher?.onDevicesChanged();
  }

  private link(node: GovernedNode): void {
    const { rail, parent, keptUpBy, bus } = node.config;
    if (rail !== undefined) node.supplies = [this.rail(rail)];
    if (parent !== undefined) node.supplies = including(node.supplies, this.get(parent));
    for (const supply of node.supplies) supply.consumers = including<PowerNode>(supply.consumers, node);
    if (keptUpBy) node.keepers = keptUpBy.map((name) => this.get(name));
    for (const keeper of node.keepers ?? NONE) keeper.keptUp = including(keeper.keptUp ?? NONE, node);
    if (bus !== undefined) node.bus = this.bus(bus);
    this.signalPins.register(node.config);
  }
}
