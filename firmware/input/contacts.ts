/** The board's buttons and switches, and what the lid and USB sense mean to the policy. */
import type { Closable } from "../../hal/hal.js";
import type { SwitchConfig } from "../board.js";
import { lookUp } from "../kernel/errors.js";
import { Listeners } from "../kernel/listeners.js";
import type { Snapshot } from "../kernel/snapshot.js";
import { PolicyMessage } from "../policy/constants.js";
import type { PowerPolicy } from "../policy/power-policy.js";
import { BuiltIn, type SettingRegistry } from "../policy/settings.js";
import type { WakeRequest } from "../sleep/wake-request.js";
import type { Inputs } from "./api.js";
import { Button } from "./button.js";
import { Contact, type InputServices } from "./contact.js";

class Switch extends Contact {
  declare readonly config: SwitchConfig;

  constructor(
    services: InputServices,
    config: SwitchConfig,
    savedState: number | undefined,
    private readonly contacts: Contacts,
  ) {
    super(services, config, savedState);
  }

  /** A change that has lasted through a boot needs no debouncing, and a button that woke the chip must find it known. */
  start(): void {
    if ((this.line.level === this.config.activeLevel) === this.active) return;
    this.active = !this.active;
    this.onChange();
  }

  /** USB ends a shutdown that the battery caused. */
  protected wakesFromOff(): boolean {
    return this.config.role === "usb" && this.contacts.policy.supply.starved;
  }

  protected wakesOnRelease(): boolean {
    return false;
  }

  protected onChange(): void {
    this.services.kernel.log("switch", this.name, this.line.level);
    this.contacts.onSwitch(this);
  }
}

export class Contacts implements Inputs {
  private readonly all: readonly Contact[];
  private readonly listeners: Listeners<string, boolean>;

  constructor(
    services: InputServices,
    readonly policy: PowerPolicy,
    private readonly settings: SettingRegistry,
  ) {
    const { kernel, sleep } = services;
    const saved = kernel.lastExit && kernel.retained.saved.contacts;
    const stateOf = (name: string): number | undefined => saved?.find((entry) => entry[0] === name)?.[1];
    const listeners = (this.listeners = new Listeners(kernel));
    const switches = kernel.board.switches.map((config) => new Switch(services, config, stateOf(config.name), this));
    const buttons = kernel.board.buttons.map(
      (config) => new Button(services, config, stateOf(config.name), policy, listeners),
    );
    this.all = (switches as Contact[]).concat(buttons);
    for (const contact of switches) if (contact.config.role === "lid") this.feedLid(contact);
    policy.supply.sense(switches.find(({ config }) => config.role === "usb"));
    kernel.retained.savers.push(this);
    sleep.sleepers.push(this);
  }

  isActive(name: string): boolean {
    return lookUp("button or switch", this.all, name).active;
  }

  subscribe(owner: string, callback: (name: string, active: boolean) => unknown): Closable {
    return this.listeners.subscribe(owner, callback);
  }

  start(): void {
    for (const contact of this.all) contact.start();
  }

  onSwitch(contact: Switch): void {
    const { role, name } = contact.config;
    if (role === "lid") this.feedLid(contact);
    if (role === "usb") this.policy.notify(PolicyMessage.powerChange);
    this.listeners.emit(name, contact.active);
  }

  prepareSleep(request: WakeRequest): void {
    for (const contact of this.all) contact.prepareSleep(request);
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.contacts = this.all.map(({ name, state }) => [name, state]);
  }

  private feedLid({ active }: Contact): void {
    this.settings.feed(BuiltIn.lid, active ? "open" : "closed");
  }
}
