import { NO_WAKE } from "./power-cases.js";
import { BATTERY_PIN_MILLIVOLTS, type Cases, ECHO_ADDRESS, same, SECOND, throws, WIRING, within } from "./rig.js";

export const IO_CASES: Cases = {
  async "the ADC gives millivolts at the pin, and closes twice"(rig) {
    await rig.call(({ io }) => {
      const analog = io.openAnalog(WIRING[rig.chip].battery);
      within(analog.readMillivolts() ?? NaN, BATTERY_PIN_MILLIVOLTS - 10, BATTERY_PIN_MILLIVOLTS + 10);
      analog.close();
      analog.close();
      throws(() => analog.readMillivolts());
    });
  },

  async "PWM takes a duty from 0 to 1, on a pin that was parked"(rig) {
    const { digital } = WIRING[rig.chip];
    await rig.call(({ io, pins }) => {
      pins.input(digital, "down");
      const pwm = io.openPwm(digital, 1000);
      for (const duty of [0, 0.5, 1]) pwm.write(duty);
      for (const duty of [-0.1, 1.0001, NaN]) throws(() => pwm.write(duty), /duty/);
      pwm.close();
      pwm.close();
    });
  },

  async "closing a PWM leaves a pulled-down input, whatever the pin was before, and only the first time"(rig) {
    const { drive, sense, digital } = WIRING[rig.chip];
    await rig.call(({ io, pins, clock }) => {
      const settledLevel = () => (clock.spinMicros(200), pins.read(drive));
      for (const isFrequencyShared of [false, true]) {
        if (isFrequencyShared) io.openPwm(digital, 1000);
        pins.output(drive, 1);
        const pwm = io.openPwm(drive, 1000);
        pwm.write(1);
        pwm.close();
        same([settledLevel(), rig.levelAt(drive)], [0, 0]);
        pins.output(sense, 1);
        same(settledLevel(), 1);
        pins.input(sense, "none");
        pins.input(drive, "up");
        pwm.close();
        same(settledLevel(), 1);
      }
    });
  },

  async "I2C moves bytes, and throws when no part acknowledges"(rig) {
    const { data, clock } = WIRING[rig.chip];
    await rig.call(({ io }) => {
      const echo = io.openI2C({ data, clock, hz: 100_000, address: ECHO_ADDRESS });
      const nobody = io.openI2C({ data, clock, hz: 100_000, address: ECHO_ADDRESS + 1 });
      echo.write(new Uint8Array(0));
      echo.write(Uint8Array.of(7, 8, 9));
      same([...echo.read(3)], [7, 8, 9]);
      throws(() => nobody.write(Uint8Array.of(1)), /write failed/);
      throws(() => nobody.write(new Uint8Array(0)), /write failed/);
      throws(() => nobody.read(1), /read failed/);
    });
  },

  async "serial bytes are lost in light sleep, but wake the chip and cause a call"(rig) {
    const calls: string[] = [];
    await rig.call(({ io, power, storage }) => {
      power.setCpuMegahertz(40, 80);
      power.allowLightSleep(true);
      io.openSerial({
        onBytes(bytes) {
          calls.push(storage.decodeText(bytes));
          power.allowLightSleep(false);
        },
      });
    });
    await rig.run(SECOND);
    same(rig.mode(), "light-sleep");
    await rig.typeLine("status");
    await rig.run(SECOND);
    same(calls, ["", "status\n"]);
  },

  async "serial output hardly blocks, and is sent in full before either sleep"(rig) {
    const line = `${"µ".repeat(1000)}\n`;
    const port = await rig.call(({ io, clock, power }) => {
      const opened = io.openSerial({ onBytes() {} })!;
      const startMicros = clock.nowMicros();
      opened.write(line);
      within(clock.nowMicros() - startMicros, 0, 5000);
      power.allowLightSleep(true);
      return opened;
    });
    await rig.run(SECOND / 10);
    same(rig.mode(), "awake");
    await rig.run(SECOND);
    same(rig.mode(), "light-sleep");
    await rig.call(({ power }) => {
      port.write(line);
      power.deepSleep({ ...NO_WAKE, timerMicros: 10 * SECOND });
    });
    await rig.run(SECOND);
    same([rig.mode(), rig.serialOutput()], ["deep-sleep", line + line]);
  },

  async "a closed serial port hears nothing, and can be opened again"(rig) {
    const heard: string[] = [];
    await rig.call(({ io, storage }) => {
      const open = (name: string) =>
        io.openSerial({ onBytes: (bytes) => heard.push(name + storage.decodeText(bytes)) })!;
      const first = open("first");
      throws(() => open("twice"), /ESP_ERR_INVALID_STATE/);
      first.close();
      open("second");
      first.close();
      throws(() => first.write("late"), /closed/);
    });
    await rig.typeLine("a");
    await rig.run(SECOND);
    same(heard, ["second\n", "seconda\n"]);
  },
};
