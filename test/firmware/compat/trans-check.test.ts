import assert from "node:assert/strict";
import { pm_trans_check } from "dormouse-pm/compat";

const NOW = 1712793600;
const scsi = (lifemax, ncycles, svc_date, flag = 0) => ({ format: 1, lifemax, ncycles, svc_date, flag });

/** What illumos returns: lifemax, ncycles, svc_date, the time, then the result and the interval. */
const ILLUMOS = [
  [50000, 0, "196952", 1712793600, -1, 0],
  [50000, 0, "      ", 1712793600, -1, 0],
  [50000, 0, "202420", 1712793600, -1, 0],
  [50000, 0, "202400", 1704067200, -1, 0],
  [50000, 50001, "xxxxxx", 1712793600, 0, 0],
  [50000, 4110, "2024ab", 1712793600, 0, 864],
  [50000, 4200, "202352", 1712793600, 0, 17280],
  [50000, 1, "202500", 1735689600, 0, 2102],
  [50000, 1, "202400", 1704153600, 0, 2102],
  [50000, 42, "202400", 1704153601, 0, 1900],
  [50000, 4110, "202400", 1712793600, 0, 864],
  [50000, 18425, "202400", 1744329600, 0, 864],
  [50000, 30240, "202400", 1775865600, 0, 864],
  [50000, 39555, "202400", 1807401600, 0, 864],
  [50000, 46370, "202400", 1838937600, 0, 864],
  [50000, 15001, "202400", 1735689600, 0, 2522],
  [50000, 15001, "202400", 1712793600, 0, 22898522],
  [50000, 50000, "202400", 1712793600, 0, 149040000],
  [50000, 50000, "202400", 1861747200, 0, 86400],
  [50000, 49999, "200410", 1712793600, 1, 0],
  [0, 0, "202400", 1712793600, 1, 0],
  [7, 4, "202400", 1712793600, 0, 70200000],
  [50000, 4110, "202400", 1712750400, 0, 864],
  [21474836, 21474836, "202400", 1838937600, 0, 22896000],
  [50000, 15000, "203710", 2147483647, 0, 4406400],
  [50000, 4110, "204000", 2217715200, 0, 864],
];

describe("pm_trans_check", () => {
  it("agrees with illumos", () => {
    for (const [lifemax, ncycles, date, now, result, interval] of ILLUMOS) {
      assert.deepEqual(
        pm_trans_check(scsi(lifemax, ncycles, date), now),
        { result, interval },
        String([ncycles, date, now]),
      );
    }
  });

  it("allows a SMART cycle below the limit only", () => {
    const results = [99, 100, 101].map((consumed) =>
      pm_trans_check({ format: 2, allowed: 100, consumed, flag: 0 }, NOW),
    );
    assert.deepEqual(
      results,
      [1, 0, 0].map((result) => ({ result, interval: 0 })),
    );
  });

  it("gives -1 for bad data", () => {
    const good = scsi(50000, 0, "202400");
    for (const data of [
      null,
      {},
      { ...good, format: 3 },
      { ...good, flag: 1 },
      { ...good, ncycles: -1 },
      { ...good, svc_date: "202353" },
      { format: 2 },
    ]) {
      assert.deepEqual(pm_trans_check(data, NOW), { result: -1, interval: 0 });
    }
    assert.equal(pm_trans_check(good, NaN).result, -1);
  });

  it("is exact for lifetimes that overflow the original", () => {
    const [lifetime, year, age] = [2n ** 31n - 1n, 31536000n, 100n * 86400n];
    const quota = (lifetime * 30n) / 100n;
    const allowed = (quota * age) / year;
    const check = (cycles) => pm_trans_check(scsi(Number(lifetime), Number(cycles), "202400"), NOW);
    assert.deepEqual(check(allowed), { result: 1, interval: 0 });
    assert.deepEqual(check(quota - 1n), { result: 0, interval: Number((year * (quota - 1n)) / quota - age) });
    assert.equal(check(allowed + 1n).result, 0);
  });
});
