/** The latest events, in a ring so that a long run stays flat in memory, and a count of all of them. */
import type { TraceEntry } from "../report.js";
import type { Timeline } from "./timeline.js";

/** A failure shows this many events, however few the report keeps. */
const RECENT_ENTRIES = 12;

export class Trace {
  // Columns and not entries: an object for each event would live just long enough to be costly to collect.
  private readonly times: number[] = [];
  private readonly kinds: string[] = [];
  private readonly names: string[] = [];
  private readonly values: TraceEntry["value"][] = [];
  private readonly counts = new Map<string, Map<string, { count: number }>>();
  private readonly capacity: number;
  private recorded = 0;

  constructor(
    private readonly timeline: Timeline,
    private readonly limit: number,
    private readonly listener?: (entry: TraceEntry) => void,
  ) {
    // Room for the recent events among the changes of CPU mode that surround them.
    this.capacity = Math.max(limit, 8 * RECENT_ENTRIES);
  }

  get length(): number {
    return this.recorded;
  }

  get dropped(): number {
    return Math.max(0, this.recorded - this.limit);
  }

  record(kind: string, name: string, value: TraceEntry["value"]): void {
    const atMicros = this.timeline.nowMicros;
    const slot = this.recorded++ % this.capacity;
    this.times[slot] = atMicros;
    this.kinds[slot] = kind;
    this.names[slot] = name;
    this.values[slot] = value;
    this.tally(kind, name).count++;
    this.listener?.({ atMicros, kind, name, value });
  }

  count(kind: string, name?: string): number {
    let total = 0;
    for (const [candidate, { count }] of this.counts.get(kind) ?? []) {
      if (name === undefined || candidate === name) total += count;
    }
    return total;
  }

  entries(): TraceEntry[] {
    const first = this.dropped;
    return Array.from({ length: this.recorded - first }, (_, offset) => this.entry(first + offset));
  }

  /** Oldest first. Only the last change of CPU mode and each pin's last edge are there, or they would crowd out the rest. */
  recent(): TraceEntry[] {
    const found: TraceEntry[] = [];
    const oldest = Math.max(0, this.recorded - this.capacity);
    for (let index = this.recorded - 1; index >= oldest && found.length < RECENT_ENTRIES; index--) {
      const entry = this.entry(index);
      if (!found.some((later) => supersedes(later, entry))) found.unshift(entry);
    }
    return found;
  }

  private entry(index: number): TraceEntry {
    const slot = index % this.capacity;
    return { atMicros: this.times[slot], kind: this.kinds[slot], name: this.names[slot], value: this.values[slot] };
  }

  private tally(kind: string, name: string): { count: number } {
    let byName = this.counts.get(kind);
    if (!byName) this.counts.set(kind, (byName = new Map()));
    let tally = byName.get(name);
    if (!tally) byName.set(name, (tally = { count: 0 }));
    return tally;
  }
}

function supersedes(later: TraceEntry, entry: TraceEntry): boolean {
  const isEdge = ({ kind, value }: TraceEntry): boolean => kind === "interrupt" && typeof value === "number";
  return entry.kind === "cpu" ? later.kind === "cpu" : isEdge(entry) && isEdge(later) && later.name === entry.name;
}
