import assert from "node:assert/strict";
import * as C from "dormouse-pm/compat";
import { HANDHELD, pin, powerUp, wait } from "../rig.js";

describe("wince", () => {
  const board = { devices: { radio: { class: "network", levels: ["off", "sleep", "standby", "low", "on"] } } };
  const start = async () => {
    const sim = await powerUp(board);
    return { sim, ce: await sim.call(C.wince), radio: sim.system.devices.get("radio") };
  };

  it("sets the state by name or hint", async () => {
    const { sim, ce } = await start();
    await sim.call(() => {
      assert.equal(ce.SetSystemPowerState("UserIdle", C.POWER_STATE_OFF, 0), C.ERROR_SUCCESS);
      assert.deepEqual(ce.GetSystemPowerState(), { result: 0, name: "useridle", flags: C.POWER_STATE_USERIDLE });
      assert.deepEqual(
        ["nap", "resuming", 7].map((name) => ce.SetSystemPowerState(name, 0)),
        Array(3).fill(C.ERROR_INVALID_PARAMETER),
      );
      assert.equal(ce.SetSystemPowerState(null, C.POWER_STATE_PASSWORD), C.ERROR_FILE_NOT_FOUND);
      assert.equal(ce.SetSystemPowerState(null, C.POWER_STATE_IDLE), C.ERROR_SUCCESS);
      assert.equal(ce.GetSystemPowerState().name, "screenoff");
      assert.deepEqual([ce.PowerPolicyNotify(C.PPN_APPBUTTONPRESSED, 0), ce.PowerPolicyNotify(7, 0)], [true, false]);
    });
    await sim.do(wait("10ms"), { expect: { state: "on" } }, wait("200s"));
    await sim.call(() => ce.SystemIdleTimerReset());
    await sim.do(wait("200s"), { expect: { state: "useridle" } });
  });

  it("combines the driver's wish, requirements and the override", async () => {
    const { sim, ce, radio } = await start();
    await sim.call(() => {
      const dx = () => ce.GetDevicePower("radio", 0).state;
      assert.deepEqual([ce.DevicePowerNotify(radio, C.D3, C.POWER_NAME), dx()], [0, C.D3]);
      const requirement = ce.SetPowerRequirement("class:network", C.D1, C.POWER_NAME, null, 0);
      assert.equal(dx(), C.D1);
      assert.deepEqual([ce.DevicePowerNotify(radio, C.D2), dx()], [0, C.D1]);
      assert.deepEqual([ce.SetDevicePower("radio", C.POWER_NAME, C.D4), dx()], [0, C.D4]);
      assert.deepEqual([ce.SetDevicePower("radio", C.POWER_NAME, C.PwrDeviceUnspecified), dx()], [0, C.D1]);
      assert.deepEqual([ce.ReleasePowerRequirement(requirement), dx()], [0, C.D2]);
      assert.equal(ce.ReleasePowerRequirement(requirement), C.ERROR_INVALID_HANDLE);
      assert.deepEqual([ce.SetPowerRequirement("radio", 5, 0), ce.GetLastError()], [null, C.ERROR_INVALID_PARAMETER]);
      assert.deepEqual(
        [ce.DevicePowerNotify("none", 0), ce.DevicePowerNotify("radio", 9)],
        [C.ERROR_FILE_NOT_FOUND, C.ERROR_INVALID_PARAMETER],
      );
      radio.attach({ setLevel: () => false });
      assert.deepEqual(
        [ce.DevicePowerNotify(radio, C.D0), ce.SetDevicePower(radio, 0, C.D0)],
        [C.ERROR_WRITE_FAULT, C.ERROR_WRITE_FAULT],
      );
      assert.equal(radio.status()[0].rule, "demand");
    });
  });

  it("broadcasts what the mask asks for", async () => {
    const { sim, ce } = await start();
    const heard = [];
    const mask = C.PBT_RESUME | C.PBT_OEMBASE;
    const handle = await sim.call(() => ce.RequestPowerNotifications((broadcast) => heard.push(broadcast), mask));
    await sim.call(() => ce.PowerPolicyNotify(C.PPN_OEMBASE + 1, 42));
    await sim.do({ press: "power" }, wait("1s"), { press: "power" });
    assert.deepEqual(heard, [
      { Message: 0x10001, Flags: 42, SystemPowerState: "on" },
      { Message: C.PBT_RESUME, Flags: 0, SystemPowerState: "suspend" },
    ]);
    const stops = await sim.call(() => [handle, handle, null].map((each) => ce.StopPowerNotifications(each)));
    assert.deepEqual(stops, [0, C.ERROR_FILE_NOT_FOUND, C.ERROR_INVALID_PARAMETER]);
    assert.equal(await sim.call(() => ce.RequestPowerNotifications(null, mask)), null);
  });
});

describe("wdm", () => {
  it("gives Windows's values for Windows's GUIDs", async () => {
    const sim = await powerUp(HANDHELD);
    const heard = {};
    const GUIDS = {
      source: "5d3e9a59-e9d5-4b00-a6bd-ff34ff516548",
      lid: "{BA3E0F4D-B817-4094-A2D1-D56379E6A0F3}",
      display: "6FE69556-704A-47A0-8F24-C28D936FDA47",
      saving: "E00958C0-C213-4ACE-AC77-FECCED2EEEA5",
      presence: "786E8A1D-B427-4344-9207-09E70BDCBEA9",
      percent: "A7AD8041-B45A-4CAE-87A3-EECBB468A9E1",
    };
    const po = await sim.call(C.wdm);
    const record = (_guid, value, length, name) => (assert.equal(length, 4), (heard[name] ??= []).push(value));
    const [{ handle }] = await sim.call(() =>
      Object.entries(GUIDS).map(([name, guid]) => po.PoRegisterPowerSettingCallback(null, guid, record, name)),
    );
    await sim.do({ supply: "usb" }, pin("lid", 0), wait("130s"), { press: "power" }, { expect: { errors: 0 } });
    const { percent, ...rest } = heard;
    assert.deepEqual(rest, { source: [1, 0], lid: [1, 0], display: [1, 2, 0], saving: [0], presence: [0, 2] });
    assert.ok(percent.length === 1 && percent[0] > 60 && percent[0] < 95);
    await sim.call(() => {
      assert.deepEqual(
        [1, 2].map(() => po.PoUnregisterPowerSettingCallback(handle)),
        [0, C.STATUS_INVALID_PARAMETER],
      );
      assert.equal(po.PoRegisterPowerSettingCallback(null, "0-0", record).result, C.STATUS_INVALID_PARAMETER);
    });
  });

  it("runs the sample policy's four commands", async () => {
    const sim = await powerUp({});
    await sim.call((system) => {
      const po = C.wdm(system);
      const NONE = C.POWER_LIMIT_VALUE_NO_CONTROL;
      const bounds = { min: 1000, max: 50000 };
      const attributes = [
        { type: "continuous", ...bounds, minTimeMicros: 1000, maxTimeMicros: 50000 },
        { type: "burst", domain: 1, ...bounds },
      ];
      system.limits.publish("soc", attributes, () => {});
      assert.equal(po.PoCreatePowerLimitRequest("none", null).result, C.STATUS_OBJECT_NAME_NOT_FOUND);
      const { request } = po.PoCreatePowerLimitRequest("soc", "thermal");
      assert.deepEqual(po.PoQueryPowerLimitAttributes(request, 0), { result: C.STATUS_BUFFER_TOO_SMALL, count: 2 });
      assert.deepEqual(
        po
          .PoQueryPowerLimitAttributes(request, 2)
          .attributes.map(({ Type, DomainId, MaxValue, Flags }) => [Type, DomainId, MaxValue, Flags]),
        [
          [0, 0, 50000, 1],
          [1, 1, 50000, 0],
        ],
      );
      const good = { Type: 0, DomainId: 0, TargetValue: 2000, TimeParameter: 3000 };
      const unset = { Type: 1, DomainId: 1, TargetValue: NONE, TimeParameter: NONE };
      assert.equal(po.PoSetPowerLimitValue(request, null, 1, [good]), 0);
      for (const bad of [
        { ...good, TargetValue: 999 },
        { ...good, TimeParameter: 1 },
        { ...unset, TimeParameter: 2000 },
        { ...good, Type: 4 },
      ]) {
        assert.equal(
          po.PoSetPowerLimitValue(request, null, 2, [{ ...good, TargetValue: 7000 }, bad]),
          C.STATUS_INVALID_PARAMETER,
        );
      }
      assert.deepEqual(po.PoQueryPowerLimitValue(request, 2), { result: 0, values: [good, unset] });
      assert.deepEqual(
        [0, 1].map((count) => po.PoQueryPowerLimitValue(request, count).result),
        [C.STATUS_INVALID_PARAMETER, C.STATUS_BUFFER_TOO_SMALL],
      );
      assert.deepEqual(
        [1, 2].map(() => po.PoDeletePowerLimitRequest(request)),
        [0, C.STATUS_INVALID_PARAMETER],
      );
    });
  });
});
