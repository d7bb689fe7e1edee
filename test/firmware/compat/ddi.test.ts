import assert from "node:assert/strict";
import * as C from "dormouse-pm/compat";
import { EXPANDER, pin, powerUp, wait } from "../rig.js";

const { DDI_SUCCESS: OK, DDI_EINVAL: INVAL, DDI_FAILURE: FAIL, DDI_ENOTSUP: NOTSUP } = C;
const { DDI_INTR_TYPE_FIXED: FIXED, DDI_INTR_TYPE_MSI: MSI, DDI_INTR_TYPE_MSIX: MSIX } = C;
const BOARD = { ...EXPANDER, interrupts: { line: { pin: 10, trigger: "rising" } } };
const claim = () => C.DDI_INTR_CLAIMED;
const resultOf = (returned) => returned.result ?? returned;

async function withDdi(work, board = BOARD) {
  const sim = await powerUp(board);
  return { sim, made: await sim.call((system) => work(C.ddi(system), system)) };
}

describe("ddi_intr_* by handle state", () => {
  const STATES = ["allocated", "added", "enabled", "freed", "null"];
  // The results in the first three states, for a fixed, an msi and an msix handle. The last two states give EINVAL.
  const same = (...results) => [results, results, results];
  const NEVER = [INVAL, INVAL, INVAL];
  const TABLE = {
    free: [(ddi, h) => ddi.ddi_intr_free(h), same(OK, INVAL, INVAL)],
    get_cap: [(ddi, h) => ddi.ddi_intr_get_cap(h), same(OK, OK, OK)],
    get_pri: [(ddi, h) => ddi.ddi_intr_get_pri(h), same(OK, OK, OK)],
    set_cap: [
      (ddi, h) => ddi.ddi_intr_set_cap(h, C.DDI_INTR_FLAG_LEVEL),
      [
        [OK, INVAL, INVAL],
        [NOTSUP, INVAL, INVAL],
        [NOTSUP, INVAL, INVAL],
      ],
    ],
    set_pri: [(ddi, h) => ddi.ddi_intr_set_pri(h, 3), same(OK, FAIL, FAIL)],
    add_handler: [(ddi, h) => ddi.ddi_intr_add_handler(h, claim), same(OK, INVAL, INVAL)],
    dup_handler: [(ddi, h) => ddi.ddi_intr_dup_handler(h, 9), [NEVER, NEVER, [INVAL, OK, OK]]],
    remove_handler: [(ddi, h) => ddi.ddi_intr_remove_handler(h), same(INVAL, OK, INVAL)],
    enable: [(ddi, h) => ddi.ddi_intr_enable(h), [[INVAL, OK, INVAL], NEVER, [INVAL, OK, INVAL]]],
    disable: [(ddi, h) => ddi.ddi_intr_disable(h), [[INVAL, INVAL, OK], NEVER, [INVAL, INVAL, OK]]],
    block_enable: [(ddi, h) => ddi.ddi_intr_block_enable([h], 1), [NEVER, [INVAL, OK, INVAL], NEVER]],
    block_disable: [(ddi, h) => ddi.ddi_intr_block_disable([h], 1), [NEVER, [INVAL, INVAL, OK], NEVER]],
    set_mask: [
      (ddi, h) => ddi.ddi_intr_set_mask(h),
      [
        [INVAL, INVAL, OK],
        [INVAL, INVAL, NOTSUP],
        [INVAL, INVAL, OK],
      ],
    ],
    clr_mask: [
      (ddi, h) => (ddi.ddi_intr_set_mask(h), ddi.ddi_intr_clr_mask(h)),
      [
        [INVAL, INVAL, OK],
        [INVAL, INVAL, NOTSUP],
        [INVAL, INVAL, OK],
      ],
    ],
    get_pending: [
      (ddi, h) => ddi.ddi_intr_get_pending(h),
      [
        [OK, OK, OK],
        [NOTSUP, NOTSUP, NOTSUP],
        [OK, OK, OK],
      ],
    ],
  };

  function handleIn(ddi, type, state) {
    if (state === "null") return null;
    const [h] = ddi.ddi_intr_alloc(type === FIXED ? "line" : "expander", type, 0, 1, C.DDI_INTR_ALLOC_STRICT).handles;
    if (state === "freed") ddi.ddi_intr_free(h);
    if (state === "added" || state === "enabled") ddi.ddi_intr_add_handler(h, claim);
    if (state === "enabled")
      assert.equal(type === MSI ? ddi.ddi_intr_block_enable([h], 1) : ddi.ddi_intr_enable(h), OK);
    return h;
  }

  for (const [name, [call, byType]] of Object.entries(TABLE)) {
    it(`ddi_intr_${name}, and a refusal changes nothing`, () =>
      withDdi((ddi) => {
        for (const [at, type] of [FIXED, MSI, MSIX].entries()) {
          const results = STATES.map((state) => {
            const h = handleIn(ddi, type, state);
            const look = () => h && [h.state, h.priority, h.trigger, h.masked];
            const before = look();
            const result = resultOf(call(ddi, h));
            if (result !== OK) assert.deepEqual(look(), before);
            h?.close();
            return result;
          });
          assert.deepEqual(results, [...byType[at], INVAL, INVAL], `type ${type}`);
        }
      }));
  }
});

describe("ddi_intr_*", () => {
  it("reports types, counts, capabilities and the high-level threshold", () =>
    withDdi((ddi, system) => {
      assert.deepEqual(ddi.ddi_intr_get_supported_types(system.devices.get("expander")), { result: OK, types: 7 });
      assert.deepEqual(ddi.ddi_intr_get_supported_types("line"), { result: OK, types: FIXED });
      assert.equal(ddi.ddi_intr_get_supported_types("nothing").result, C.DDI_INTR_NOTFOUND);
      assert.equal(ddi.ddi_intr_get_supported_types(null).result, INVAL);
      assert.deepEqual(ddi.ddi_intr_get_nintrs("expander", MSIX), { result: OK, nintrs: 16 });
      assert.deepEqual(
        [MSI, 3].map((type) => ddi.ddi_intr_get_nintrs("line", type).result),
        [C.DDI_INTR_NOTFOUND, INVAL],
      );
      assert.deepEqual(ddi.ddi_intr_get_navail("line", FIXED), { result: OK, navail: 1 });
      assert.equal(ddi.ddi_intr_get_hilevel_pri(), 11);
      const flags = [FIXED, MSI, MSIX].map((type) => {
        const [h] = ddi.ddi_intr_alloc("expander", type, 0, 1, 0).handles;
        const capabilities = ddi.ddi_intr_get_cap(h).flags;
        assert.deepEqual(
          [0, 13, 1.5].map((priority) => ddi.ddi_intr_set_pri(h, priority)),
          [INVAL, INVAL, INVAL],
        );
        ddi.ddi_intr_free(h);
        return capabilities;
      });
      assert.deepEqual(flags, [0x33, 0x100, 0x30]);
    }));

  it("allocates by the rules", () =>
    withDdi((ddi, { interrupts }) => {
      interrupts.source("line").addVectors({ count: 8, available: 3, setEnabled() {}, demultiplex: () => false });
      const alloc = (...args) => {
        const { result, actual } = ddi.ddi_intr_alloc("line", ...args);
        return [result, actual];
      };
      for (const bad of [
        [MSIX, -1, 1, 0],
        [MSIX, 0, 0, 0],
        [MSIX, 0, 1, 2],
        [6, 0, 1, 0],
        [MSIX, 0, 9, 0],
        [MSI, 0, 3, 0],
      ]) {
        assert.equal(alloc(...bad)[0], INVAL, String(bad));
      }
      assert.deepEqual(alloc(MSIX, 0, 4, C.DDI_INTR_ALLOC_STRICT), [C.DDI_EAGAIN, 3]);
      assert.deepEqual(alloc(MSIX, 0, 4, C.DDI_INTR_ALLOC_NORMAL), [OK, 3]);
      assert.deepEqual(alloc(MSIX, 4, 1, C.DDI_INTR_ALLOC_NORMAL), [C.DDI_EAGAIN, 0]);
      assert.deepEqual([alloc(MSIX, 2, 1, 0)[0], alloc(FIXED, 0, 1, 0)[0]], [INVAL, INVAL]);
    }));

  it("keeps a handler while it has duplicates", () =>
    withDdi((ddi) => {
      const [h] = ddi.ddi_intr_alloc("expander", MSIX, 0, 1, 0).handles;
      ddi.ddi_intr_add_handler(h, claim);
      const [first, second] = [1, 2].map((vector) => ddi.ddi_intr_dup_handler(h, vector).handle);
      assert.deepEqual(
        [
          [first, 3],
          [h, 1],
          [h, -1],
        ].map((args) => ddi.ddi_intr_dup_handler(...args).result),
        [INVAL, INVAL, INVAL],
      );
      assert.equal(ddi.ddi_intr_remove_handler(h), FAIL);
      assert.deepEqual(
        [ddi.ddi_intr_free(first), ddi.ddi_intr_remove_handler(second), ddi.ddi_intr_remove_handler(h)],
        [OK, OK, OK],
      );
    }));

  it("runs the manual's pattern of a high-level handler and a soft interrupt", async () => {
    const log = [];
    const { sim } = await withDdi((ddi) => {
      const { handle: soft } = ddi.ddi_intr_add_softint("line", 2, (arg1, arg2) => log.push([arg1, arg2]), "state");
      const [h] = ddi.ddi_intr_alloc("line", FIXED, 0, 1, 0).handles;
      ddi.ddi_intr_set_pri(h, ddi.ddi_intr_get_hilevel_pri());
      const handler = (arg1, arg2) => {
        log.push([
          ddi.ddi_intr_trigger_softint(soft, arg1),
          ddi.ddi_intr_trigger_softint(soft, arg2),
          ddi.ddi_intr_disable(h),
        ]);
        return C.DDI_INTR_CLAIMED;
      };
      ddi.ddi_intr_add_handler(h, handler, "one", "two");
      ddi.ddi_intr_enable(h);
    });
    await sim.do(pin("line", 1), wait("10ms"), { expect: { error: "high-level handler of line" } });
    assert.deepEqual(log, [
      [OK, C.DDI_EPENDING, FAIL],
      ["state", "one"],
    ]);
  });

  it("manages soft priorities", () =>
    withDdi((ddi) => {
      assert.deepEqual(
        [0, 10].map((priority) => ddi.ddi_intr_add_softint("line", priority, claim).result),
        [INVAL, INVAL],
      );
      const { handle } = ddi.ddi_intr_add_softint("line", 1, claim);
      assert.deepEqual(
        [ddi.ddi_intr_set_softint_pri(handle, 9), ddi.ddi_intr_set_softint_pri(handle, 10)],
        [OK, INVAL],
      );
      ddi.ddi_intr_trigger_softint(handle);
      assert.deepEqual(
        [ddi.ddi_intr_set_softint_pri(handle, 2), ddi.ddi_intr_get_softint_pri(handle).soft_pri],
        [FAIL, 9],
      );
      assert.deepEqual(
        [1, 2].map(() => ddi.ddi_intr_remove_softint(handle)),
        [OK, INVAL],
      );
      assert.deepEqual([ddi.ddi_intr_trigger_softint(handle), ddi.ddi_intr_trigger_softint(null)], [INVAL, INVAL]);
    }));
});

describe("the DDI's power functions", () => {
  const components = ["NAME=Motor", "0=Stopped", "2=Slow", "0x10=Fast"];
  const board = {
    rails: { r: { pin: 38, settleTime: "5ms" } },
    devices: { disk: { components, bus: "apb" }, cold: { rail: "r", onDemand: true } },
  };

  it("raises, lowers and records levels by value", () =>
    withDdi((ddi, { devices }) => {
      const step = (result) => [result, devices.get("disk").level];
      assert.deepEqual(step(ddi.pm_lower_power("disk", 0, 0)), [OK, "Stopped"]);
      assert.deepEqual(step(ddi.pm_raise_power("disk", 0, 2)), [OK, "Slow"]);
      assert.deepEqual(step(ddi.pm_raise_power("disk", 0, 0)), [OK, "Slow"]);
      assert.deepEqual(step(ddi.ddi_dev_is_needed("disk", 0, 16)), [OK, "Fast"]);
      assert.deepEqual(step(ddi.pm_power_has_changed("disk", 0, 2)), [OK, "Slow"]);
      assert.deepEqual(
        [ddi.pm_busy_component("disk", 0), ddi.pm_idle_component("disk", 0), ddi.pm_idle_component("disk", 0)],
        [OK, OK, OK],
      );
      const refused = [
        ddi.pm_raise_power("disk", 0, 1),
        ddi.pm_raise_power("disk", 1, 2),
        ddi.pm_raise_power("none", 0, 2),
      ];
      refused.push(
        ddi.ddi_dev_is_needed("disk", 0, 0),
        ddi.pm_busy_component("disk"),
        ddi.pm_power_has_changed("disk", 0, 3),
      );
      devices.get("disk").attach({ setLevel: () => false });
      assert.deepEqual([...refused, ddi.pm_raise_power("disk", 0, 16)], Array(7).fill(FAIL));
    }, board));

  it("says that a slow raise is pending, until it is done", async () => {
    const { sim, made } = await withDdi(
      (ddi) => (ddi.pm_busy_component("cold", 0), ddi.pm_raise_power("cold", 0, 1)),
      board,
    );
    await sim.do(wait("10ms"));
    assert.deepEqual(
      [made, await sim.call((system) => C.ddi(system).pm_raise_power("cold", 0, 1))],
      [C.DDI_EPENDING, OK],
    );
  });

  it("reports idle speeds", () =>
    withDdi((ddi, { devices }) => {
      const report = (cap, arg) => [ddi.pci_report_pmcap("disk", cap, arg), devices.bus("apb").idleClock];
      assert.deepEqual(report(C.PCI_PM_IDLESPEED, 4000), [OK, 4000]);
      assert.deepEqual(
        [report(2, 1), report(C.PCI_PM_IDLESPEED, -3)],
        [
          [FAIL, 4000],
          [FAIL, 4000],
        ],
      );
      assert.deepEqual(report(C.PCI_PM_IDLESPEED, C.PCI_PM_IDLESPEED_ANY), [OK, "any"]);
      assert.deepEqual(report(C.PCI_PM_IDLESPEED, C.PCI_PM_IDLESPEED_NONE), [OK, "none"]);
    }, board));
});
