/** Named alarms. Their schedules are in the snapshot, and the application gives them handlers again at each boot. */
import { PowerError, requireFunction, requireName, toMicros } from "../kernel/errors.js";
import type { Kernel } from "../kernel/kernel.js";
import { including, NONE, without } from "../kernel/lists.js";
import { Timed } from "../kernel/scheduler.js";
import type { Snapshot } from "../kernel/snapshot.js";
import type { Alarm, AlarmHandler, Alarms, AlarmSchedule } from "./api.js";
import type { SleepManager } from "./sleep-manager.js";
import type { WakeRequest } from "./wake-request.js";

const MAX_ALARMS = 16;

function inMicros(
  name: string,
  { everyMillis, afterMillis = everyMillis, toleranceMillis = 0 }: AlarmSchedule,
): Record<"afterMicros" | "periodMicros" | "toleranceMicros", number> {
  const periodMicros = toMicros(`The period of ${name}`, everyMillis ?? 0);
  const toleranceMicros = toMicros(`The tolerance of ${name}`, toleranceMillis);
  if (everyMillis !== undefined && periodMicros <= toleranceMicros) {
    throw new PowerError("invalid-argument", `The period of ${name} must be longer than its tolerance`);
  }
  return { afterMicros: toMicros(`The delay of ${name}`, afterMillis as number), periodMicros, toleranceMicros };
}

class NamedAlarm implements Alarm {
  handler: AlarmHandler | undefined = undefined;

  constructor(
    private readonly alarms: AlarmClock,
    readonly name: string,
    public dueMicros: number | undefined,
    public periodMicros: number,
    public toleranceMicros: number,
  ) {}

  start(schedule: AlarmSchedule): void {
    const { name, alarms } = this;
    alarms.kernel.refuseAtHighLevel("start");
    if (!this.handler) throw new PowerError("invalid-state", `Alarm ${name} is closed`);
    const { afterMicros, periodMicros, toleranceMicros } = inMicros(name, schedule);
    this.dueMicros = alarms.kernel.clock.nowMicros() + afterMicros;
    this.periodMicros = periodMicros;
    this.toleranceMicros = toleranceMicros;
    alarms.reschedule();
  }

  stop(): void {
    this.alarms.kernel.refuseAtHighLevel("stop");
    this.dueMicros = undefined;
    this.alarms.reschedule();
  }

  close(): void {
    this.stop();
    this.handler = undefined;
    this.alarms.all = without(this.alarms.all, this);
  }
}

export class AlarmClock extends Timed implements Alarms {
  all: readonly NamedAlarm[];

  constructor(
    readonly kernel: Kernel,
    private readonly sleep: SleepManager,
  ) {
    super();
    this.all = (kernel.retained.saved.alarms ?? NONE).map(
      (saved) => new NamedAlarm(this, saved[0], saved[1], saved[2], saved[3]),
    );
    kernel.retained.savers.push(this);
    sleep.sleepers.push(this);
  }

  get owner(): string {
    return "alarms";
  }

  open(name: string, handler: AlarmHandler): NamedAlarm {
    this.kernel.refuseAtHighLevel("open");
    requireName("An alarm", name);
    requireFunction(name, handler);
    let alarm = this.all.find((other) => other.name === name);
    if (alarm?.handler) throw new PowerError("invalid-state", `Alarm ${name} is already open`);
    if (!alarm) {
      if (this.all.length === MAX_ALARMS) throw new PowerError("unavailable", `No room for alarm ${name}: 16 are open`);
      alarm = new NamedAlarm(this, name, undefined, 0, 0);
      this.all = including(this.all, alarm);
    }
    alarm.handler = handler;
    return alarm;
  }

  every(name: string, periodMillis: number, handler: AlarmHandler, options?: AlarmSchedule): Alarm {
    const schedule = { ...options, everyMillis: periodMillis };
    const { periodMicros, toleranceMicros } = inMicros(name, schedule);
    const alarm = this.open(name, handler);
    const same = alarm.periodMicros === periodMicros && alarm.toleranceMicros === toleranceMicros;
    if (alarm.dueMicros === undefined || !same) alarm.start(schedule);
    return alarm;
  }

  list(): ReturnType<Alarms["list"]> {
    return this.all.flatMap(({ name, dueMicros, periodMicros, toleranceMicros }) =>
      dueMicros === undefined ? NONE : { name, dueMicros, periodMicros, toleranceMicros },
    );
  }

  /** The chip is awake anyway, so whatever is due runs now instead of at the end of its tolerance. */
  resume(): void {
    if (this.all.length > 0) this.kernel.scheduler.after(this, 0);
  }

  reschedule(): void {
    this.kernel.scheduler.at(this, this.sleep.off ? Infinity : this.latestMicros());
    this.sleep.reconsider();
  }

  prepareSleep(request: WakeRequest): void {
    if (!request.off) request.wakeAt(this.latestMicros());
  }

  saveTo(snapshot: Snapshot): void {
    snapshot.alarms = this.list().map((alarm) => [
      alarm.name,
      alarm.dueMicros,
      alarm.periodMicros,
      alarm.toleranceMicros,
    ]);
  }

  onDeadline(): void {
    const nowMicros = this.kernel.clock.nowMicros();
    for (const alarm of this.all) {
      if (!this.sleep.off && alarm.dueMicros !== undefined && alarm.dueMicros <= nowMicros) this.ring(alarm, nowMicros);
    }
    this.reschedule();
  }

  private ring(alarm: NamedAlarm, nowMicros: number): void {
    const { kernel, sleep } = this;
    const { name, handler, periodMicros, dueMicros = 0 } = alarm;
    if (!handler) {
      alarm.close();
      return kernel.report(name, new PowerError("not-found", `Alarm ${name} was not opened after the boot: dropped`));
    }
    const missed = periodMicros > 0 ? Math.floor((nowMicros - dueMicros) / periodMicros) : 0;
    alarm.dueMicros = periodMicros > 0 ? dueMicros + (missed + 1) * periodMicros : undefined;
    sleep.governor?.onAlarm();
    kernel.log("alarm", name, missed);
    const work = kernel.call(name, handler, missed, undefined);
    if (!work) return;
    const hold = sleep.keep(name, "alarm handler", "work");
    void work.then(() => hold.close());
  }

  /** The last moment at which every alarm is still within its tolerance. */
  private latestMicros(): number {
    let latestMicros = Infinity;
    for (const { dueMicros = Infinity, toleranceMicros } of this.all) {
      latestMicros = Math.min(latestMicros, dueMicros + toleranceMicros);
    }
    return latestMicros;
  }
}
