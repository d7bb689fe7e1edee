/** Gathers the rule's inputs for one device, and passes a change of level on to its bus, pins and dependents. */
import type { I2CPort } from "../../hal/hal.js";
import type { DeviceConfig } from "../board.js";
import type { PowerError } from "../kernel/errors.js";
import { NONE } from "../kernel/lists.js";
import type { Driver, IdleClock, LevelRule, PowerLevel } from "./api.js";
import type { ClockedBus } from "./bus.js";
import type { Component } from "./component.js";
import type { NodeGraph } from "./driven-node.js";
import { indexOfLevel } from "./levels.js";
import { PowerNode } from "./power-node.js";
import { decideLevel, type Claim } from "./rule.js";
import type { SignalPins } from "./signal-pins.js";

/** What the system state allows a device. */
export interface Ceiling {
  /** The state's name. */
  readonly owner: string;
  readonly level: PowerLevel;
  /** "critical" is "off" for want of battery, which even an override does not outlast. */
  readonly mode: "awake" | "suspend" | "off" | "critical";
}

export interface Floor {
  readonly rule: LevelRule;
  readonly owner: string;
  readonly level: PowerLevel;
  covers(component: Component, ceiling?: Ceiling): boolean;
  /** The device has come to rest, or a transition has failed. */
  onRest?(): void;
  onFailure?(error: PowerError): void;
}

export interface CycleBudget {
  powerOffDelayMicros(device: DeviceConfig): number;
  countCycle(device: DeviceConfig): void;
}

export interface DeviceGraph extends NodeGraph {
  readonly signalPins: SignalPins;
  readonly wrapDriver: ((deviceName: string, driver: Driver) => Driver) | undefined;
  readonly cycleBudget: CycleBudget | undefined;
  openI2C(device: DeviceConfig): I2CPort;
}

function tellOfRest(floor: Floor): void {
  floor.onRest?.();
}

export class GovernedNode extends PowerNode {
  declare protected readonly graph: DeviceGraph;
  ceiling: Ceiling | undefined = undefined;
  floors: readonly Floor[] = NONE;
  // Most devices never set these, so they take no memory until one does.
  declare keepers?: readonly GovernedNode[];
  declare keptUp?: readonly GovernedNode[];
  declare private awaitsDependents?: boolean;
  declare bus?: ClockedBus;
  declare idleClock?: IdleClock;
  declare protected manual?: { readonly owner: string; readonly level: PowerLevel };
  declare protected port?: I2CPort;
  /** Each takes back one demand that is under way. */
  declare protected undos?: readonly (() => void)[];

  get lingerMicros(): number | undefined {
    return this.config.onDemand ? (this.config.powerDownDelayMicros ?? 0) : undefined;
  }

  powerOffDelayMicros(): number {
    return this.graph.cycleBudget?.powerOffDelayMicros(this.config) ?? 0;
  }

  decide(component: Component): Claim {
    const { ceiling, manual, name } = this;
    const { levels, top } = component;
    const floors: Claim[] = [];
    for (const floor of this.floors) {
      const index = floor.covers(component, ceiling) ? indexOfLevel(levels, floor.level, true) : -1;
      if (index >= 0) floors.push({ index, rule: floor.rule, owner: floor.owner });
    }
    const keeper = this.keepers?.find((other) => other.powered);
    if (keeper) floors.push({ index: top, rule: "kept-up", owner: keeper.name });
    const overridden = manual && ceiling?.mode !== "critical";
    return decideLevel({
      demand: { index: component.demand, rule: component.idled ? "idle" : "demand", owner: name },
      ceiling: ceiling && this.claim(component, "ceiling", ceiling),
      floors,
      override: overridden ? this.claim(component, "override", manual) : undefined,
      supply: this.userCount > 0 ? { index: top, rule: "supply", owner: this.firstUser() } : undefined,
    });
  }

  isAboveTarget(): boolean {
    return this.components.some((component) => component.index > this.targetOf(component));
  }

  protected targetOf(component: Component): number {
    const { index, rule } = this.decide(component);
    // A component with no off level is at its lowest as long as it has a supply, which switching off takes away.
    const unwanted = index === 0 && rule !== "override" && rule !== "hold" && this.isGoingOff();
    return unwanted ? component.unpoweredIndex : index;
  }

  isGoingOff(): boolean {
    const mode = this.ceiling?.mode;
    return mode === "off" || mode === "critical";
  }

  protected onLevel(component: Component, wasPowered: boolean): void {
    const name = this.components.length > 1 ? `${this.name}.${component.config.name}` : this.name;
    this.kernel.log("device", name, component.nameAt(component.index));
    if (!wasPowered) this.graph.cycleBudget?.countCycle(this.config);
    if (this.powered !== wasPowered) this.onPowered();
  }

  protected onPowered(): void {
    for (const dependent of this.keptUp ?? NONE) dependent.reconsider();
  }

  protected onDrawing(drawing: boolean): void {
    if (!drawing && this.port) {
      this.port.close();
      this.port = undefined;
    }
    this.graph.signalPins.setInUse(this.config, drawing);
    this.bus?.update(this);
  }

  protected onFailure(error: PowerError): void {
    const { undos = NONE } = this;
    for (let at = undos.length; at--;) undos[at]();
    for (const floor of this.floors) floor.onFailure?.(error);
  }

  /** A request is complete only when the devices that this one keeps up have come up too. */
  protected comeToRest(): boolean {
    if (this.keptUp)
      this.awaitsDependents = this.powered && this.keptUp.some((other) => other.moving || other.awaitsDependents);
    if (this.awaitsDependents) return false;
    this.keepers?.forEach((keeper) => keeper.awaitsDependents && this.graph.enqueue(keeper));
    this.floors.forEach(tellOfRest);
    return true;
  }

  private claim(component: Component, rule: LevelRule, { owner, level }: Omit<Ceiling, "mode">): Claim | undefined {
    const index = indexOfLevel(component.levels, level, false);
    return index < 0 ? undefined : { index, rule, owner };
  }

  private firstUser(): string {
    return this.consumers.find((consumer) => consumer.drawing)?.name ?? "";
  }
}
