/** Whether one more power cycle fits in a part's lifetime allowance, which is spread unevenly over five years. */

export const DAY_SECONDS = 86_400;
const YEAR_SECONDS = 365 * DAY_SECONDS;
/** The share of all cycles that may be spent by the end of each year. */
const PERCENT_BY_YEAR: readonly number[] = Object.freeze([0, 30, 55, 75, 90, 100]);
const YEARS = 5;

/** When service began, for a date written YYYYWW. Weeks count from 0, after a leap year's extra day. */
export function serviceStartSeconds(serviceDate: string): number | undefined {
  const digitsAt = (start: number, end: number): number => {
    let value = 0;
    for (let at = start; at < end && serviceDate[at] >= "0" && serviceDate[at] <= "9"; at++) {
      value = 10 * value + Number(serviceDate[at]);
    }
    return value;
  };
  const [years, week] = [digitsAt(0, 4) - 1970, digitsAt(4, 6)];
  if (years < 0 || week > 52) return undefined;
  return years * YEAR_SECONDS + (7 * week + Math.floor((years + 2) / 4)) * DAY_SECONDS;
}

/** The allowance changes once a day, so every age is counted to the next UTC midnight. */
export function nextMidnightSeconds(seconds: number): number {
  return Math.ceil(seconds / DAY_SECONDS) * DAY_SECONDS;
}

/** `floor(a * b / c)` for b <= c, exact even where the product is past 2^53. */
function scale(a: number, b: number, c: number): number {
  const [high, low] = [Math.floor(a / 65_536), a % 65_536];
  return Math.floor((high * b) / c) * 65_536 + Math.floor((((high * b) % c) * 65_536 + low * b) / c);
}

/** Undefined when a cycle is advised. Otherwise the seconds from `ageSeconds` until one is, or Infinity for never. */
export function secondsUntilCycleAdvised(lifetime: number, cycles: number, ageSeconds: number): number | undefined {
  if (cycles > lifetime) return Infinity;
  let year = Math.floor(ageSeconds / YEAR_SECONDS);
  if (year >= YEARS) return undefined;
  const quota = (byYear: number): number => Math.floor((lifetime * PERCENT_BY_YEAR[byYear]) / 100);
  const allowed = quota(year) + scale(quota(year + 1) - quota(year), ageSeconds % YEAR_SECONDS, YEAR_SECONDS);
  if (cycles <= allowed) return undefined;
  while (cycles > quota(year + 1)) year++;
  return year * YEAR_SECONDS + scale(YEAR_SECONDS, cycles - quota(year), quota(year + 1) - quota(year)) - ageSeconds;
}
