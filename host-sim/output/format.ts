/** Numbers and users' text, made fit to show. */

/** Control characters would move a terminal's cursor or spoil XML, and direction marks would reorder what follows. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** For the text and attributes of HTML and XML. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function significant(value: number): string {
  return String(value >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));
}

function inLargestUnit(value: number, units: readonly (readonly [name: string, size: number])[]): string {
  const [name, size] = units.find(([, each]) => value >= each * 0.9995) ?? units[units.length - 1];
  return `${significant(value / size)} ${name}`;
}

export function formatCurrent(microamps: number): string {
  return inLargestUnit(microamps, [
    ["A", 1e6],
    ["mA", 1e3],
    ["uA", 1],
  ]);
}

export function formatCharge(milliampHours: number): string {
  return inLargestUnit(milliampHours, [
    ["mAh", 1],
    ["uAh", 1e-3],
    ["nAh", 1e-6],
  ]);
}

export function formatDuration(micros: number): string {
  return inLargestUnit(micros, [
    ["d", 86_400e6],
    ["h", 3600e6],
    ["min", 60e6],
    ["s", 1e6],
    ["ms", 1e3],
    ["us", 1],
  ]);
}

export function formatLife(days: number): string {
  return Number.isFinite(days)
    ? inLargestUnit(days, [
        ["days", 1],
        ["hours", 1 / 24],
      ])
    : "unlimited";
}

/** Time since power-up, as `1d 02:03:04.567`. */
export function formatClock(micros: number): string {
  const milliseconds = Math.floor(micros / 1000);
  const days = Math.floor(milliseconds / 86_400_000);
  return `${days > 0 ? `${days}d ` : ""}${new Date(milliseconds).toISOString().slice(11, 23)}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export interface Share {
  readonly name: string;
  readonly charge: string;
  readonly percent: number;
}

export function shares(milliampHoursByName: Readonly<Record<string, number>>): Share[] {
  const entries = Object.entries(milliampHoursByName).filter(([, charge]) => charge > 0);
  const total = entries.reduce((sum, [, charge]) => sum + charge, 0);
  return entries
    .sort(([, a], [, b]) => b - a)
    .map(([name, charge]) => ({ name, charge: formatCharge(charge), percent: (100 * charge) / total }));
}
