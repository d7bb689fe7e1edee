/** The entry to the interrupt framework: it owns the sources and the one line of each pin. */
import type { Pull } from "../../hal/hal.js";
import type { InterruptConfig } from "../board.js";
import { lookUp, PowerError, requireFunction, requireInteger, requireName, requireOneOf } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { NONE, without } from "../kernel/lists.js";
import type { SavedLine, Snapshot } from "../kernel/snapshot.js";
import type { AttachOptions, InterruptHandle, Interrupts, LineCounters, SoftInterrupt } from "./api.js";
import { Dispatcher, HIGH_LEVEL_PRIORITY } from "./dispatcher.js";
import { GpioLine } from "./gpio-line.js";
import { DEFAULT_PRIORITY, Handle, TRIGGERS } from "./handle.js";
import type { Line } from "./line.js";
import { SoftJob } from "./soft-interrupt.js";
import { Source } from "./source.js";

/** A line that this boot never opened keeps its counters, but its level is no longer known. */
function asUnwatched(saved: SavedLine): SavedLine {
  return Object.assign(saved.slice(), { 1: -1 }) as unknown as SavedLine;
}

export class InterruptController implements Interrupts {
  readonly sources: Source[] = [];
  private readonly lines: GpioLine[] = [];
  private readonly dispatcher: Dispatcher;
  /** Kept until each line is opened, which an application may do late. */
  private savedLines: readonly SavedLine[];

  constructor(private readonly kernel: Kernel) {
    this.dispatcher = new Dispatcher(kernel);
    this.savedLines = kernel.retained.saved.lines ?? NONE;
    kernel.retained.savers.push(this);
    for (const config of kernel.board.interrupts) this.addSource(config);
  }

  get highLevelPriority(): number {
    return HIGH_LEVEL_PRIORITY;
  }

  attach(options: AttachOptions): Handle {
    const { name, trigger, onInterrupt } = options;
    this.kernel.refuseAtHighLevel("attach");
    requireFunction(name, onInterrupt);
    const source = options.pin === undefined ? this.source(name) : this.makeSource(options, options.pin);
    const [handle] = source.allocate({ type: "fixed" });
    try {
      handle.setPriority(options.priority ?? DEFAULT_PRIORITY);
      if (trigger) handle.setTrigger(trigger);
      handle.addHandler(onInterrupt);
      handle.enable();
    } catch (error) {
      handle.close();
      throw error;
    }
    return handle;
  }

  /** The one line of a pin. The framework's own inputs add themselves to it, with no source or handle in between. */
  openLine(name: string, pin: number, pull: Pull): GpioLine {
    let line = this.lines.find((other) => other.pin === pin);
    if (line) {
      if (line.handles.length === 0) this.kernel.hal.pins.input(pin, pull);
      return line;
    }
    const saved = this.savedLines.find((other) => other[0] === name);
    this.kernel.hal.pins.input(pin, pull);
    line = new GpioLine(this.kernel, this.dispatcher, name, pin, saved);
    this.lines.push(line);
    if (saved) this.savedLines = without(this.savedLines, saved);
    return line;
  }

  source(name: string): Source {
    return lookUp("interrupt source", this.sources, name);
  }

  enableBlock(handles: readonly InterruptHandle[]): void {
    this.setBlock("enableBlock", handles, true);
  }

  disableBlock(handles: readonly InterruptHandle[]): void {
    this.setBlock("disableBlock", handles, false);
  }

  soft<T>(owner: string, handler: (argument: T) => unknown, priority = 1): SoftInterrupt<T> {
    const job = new SoftJob(this.kernel, this.dispatcher, owner, handler);
    job.setPriority(priority);
    return job;
  }

  counters(): LineCounters[] {
    const lines: (Line | undefined)[] = [...this.lines];
    for (const { bank } of this.sources) lines.push(...(bank?.lines ?? NONE));
    return lines.flatMap((line) => line?.counters() ?? NONE);
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.lines = this.lines.map((line) => line.save()).concat(this.savedLines.map(asUnwatched));
  }

  /** It replaces an earlier one of that name that the application made and has finished with. */
  private makeSource(
    { name, pull = "none", trigger, wake = false, maxEdgesPerSecond }: AttachOptions,
    pin: number,
  ): Source {
    requireName("An interrupt", name);
    requireInteger(`The pin of ${name}`, pin, 0, 48);
    requireOneOf(`The trigger of ${name}`, trigger, TRIGGERS);
    requireInteger(`The rate limit of ${name}`, maxEdgesPerSecond ?? 1, 1, 1e6);
    const at = this.sources.findIndex((other) => other.name === name);
    const earlier = this.sources[at];
    if (
      earlier &&
      (earlier.handles.length > 0 || earlier.bank || this.kernel.board.interrupts.includes(earlier.config))
    ) {
      throw new PowerError("invalid-argument", `${name} is already on GPIO${earlier.config.pin}`);
    }
    const source = this.addSource({ name, pin, pull, trigger, wake, maxEdgesPerSecond } as InterruptConfig);
    if (earlier) this.sources.splice(at, 1);
    return source;
  }

  private addSource(config: InterruptConfig): Source {
    const line = this.openLine(config.name, config.pin, config.pull);
    line.wakes ||= config.wake;
    line.maxEdgesPerSecond = config.maxEdgesPerSecond ?? line.maxEdgesPerSecond;
    const source = new Source(this.kernel, this.dispatcher, config, line);
    this.sources.push(source);
    return source;
  }

  private setBlock(call: string, block: readonly InterruptHandle[], enabled: boolean): void {
    const isMember = (handle: InterruptHandle, index: number): boolean =>
      handle instanceof Handle && handle.capabilities.block && block.indexOf(handle) === index;
    if (block.length === 0 || !block.every(isMember)) {
      throw new PowerError("invalid-argument", `${call}() takes one or more different msi handles`);
    }
    const handles = block as readonly Handle[];
    for (const handle of handles) handle.expect(call, enabled ? "added" : "enabled");
    let done = 0;
    try {
      for (; done < handles.length; done++) handles[done].setEnabled(enabled);
    } catch (error) {
      while (done-- > 0) handles[done].setEnabled(!enabled);
      throw error;
    }
  }
}
