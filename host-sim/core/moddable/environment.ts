/** The Moddable modules and globals that an application sees. A module is made only if the boot asks for it. */
import { SIMULATED_MODULES, type AppEnvironment } from "../project.js";
import { Analog, PWM } from "./analog.js";
import { Digital, DigitalBank } from "./digital.js";
import { I2C, SMBus } from "./i2c.js";
import type { IoContext } from "./io-base.js";
import { createTimeModule, createTimerModule } from "./time.js";

type IoClass = new (context: IoContext, options: never) => object;
type ModuleName = (typeof SIMULATED_MODULES)[number];

/** A subclass that belongs to one boot, and whose constructor takes only the options. */
function forBoot(Base: IoClass): (context: IoContext) => unknown {
  return (context) =>
    class extends Base {
      constructor(options: never) {
        super(context, options);
      }
    };
}

const MODULES: Readonly<Record<ModuleName, (context: IoContext) => unknown>> = {
  timer: ({ loop }) => createTimerModule(loop),
  time: ({ loop }) => createTimeModule(loop),
  "embedded:io/digital": forBoot(Digital),
  "embedded:io/digitalbank": forBoot(DigitalBank),
  "embedded:io/analog": forBoot(Analog),
  "embedded:io/pwm": forBoot(PWM),
  "embedded:io/i2c": forBoot(I2C),
  "embedded:io/smbus": forBoot(SMBus),
};

const IO_CLASSES = ["Digital", "DigitalBank", "Analog", "PWM", "I2C", "SMBus"];

/** The `device` global: the IO classes, and the board's I2C buses by name, the first also as `default`. */
class Provider {
  readonly #environment: Environment;
  readonly #context: IoContext;
  #io: Record<string, unknown> | undefined;

  constructor(environment: Environment, context: IoContext) {
    this.#environment = environment;
    this.#context = context;
  }

  get io(): Record<string, unknown> {
    return (this.#io ??= Object.fromEntries(
      IO_CLASSES.map((name) => [name, this.#environment.require(`embedded:io/${name.toLowerCase()}`)]),
    ));
  }

  get I2C(): Record<string, unknown> {
    const { buses } = this.#context.loop.hardware.circuit.model.board;
    const ports = buses.map(({ name, data, clock }) => [name, { io: this.io.I2C, data, clock }] as const);
    return { default: ports[0]?.[1], ...Object.fromEntries(ports) };
  }
}

export class Environment implements AppEnvironment {
  readonly globals: AppEnvironment["globals"];
  private readonly loaded: Partial<Record<ModuleName, unknown>> = {};

  constructor(
    private readonly context: IoContext,
    date: DateConstructor,
    readonly countStep: () => void,
  ) {
    const trace = (...parts: unknown[]): void => {
      context.loop.checkAlive();
      context.loop.hardware.terminal.print("trace", parts.map(String).join(""));
    };
    this.globals = { trace, device: new Provider(this, context), Date: date };
  }

  readonly require = (specifier: string): unknown => {
    const name = SIMULATED_MODULES.find((simulated) => simulated === specifier);
    if (name) return (this.loaded[name] ??= MODULES[name](this.context));
    throw new Error(
      `The simulator has no module "${specifier}". Put a stand-in for it in the project's sim/modules folder. ` +
        `It has ${SIMULATED_MODULES.join(", ")}.`,
    );
  };
}
