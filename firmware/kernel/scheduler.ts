/** All of the framework's deadlines, in a binary heap behind the one hardware timer. */
import type { Clock } from "../../hal/hal.js";

/** An object with one deadline. It carries its own place in the heap, so setting one allocates nothing. */
export abstract class Timed {
  dueMicros = Infinity;
  heapIndex = -1;
  abstract readonly owner: string;
  abstract onDeadline(): void;
}

export class Scheduler {
  private readonly heap: Timed[] = [];
  private armedMicros = Infinity;
  /** Not 0 while deadlines run: one that is set again at once waits a turn, so that it cannot starve the event loop. */
  private nextTurnMicros = 0;

  constructor(
    private readonly clock: Clock,
    private readonly errors: { report(owner: string, error: unknown): void },
  ) {}

  get next(): Timed | undefined {
    return this.heap[0];
  }

  /** Replaces the job's deadline. Infinity cancels it. */
  at(job: Timed, atMicros: number): void {
    const heap = this.heap;
    if (atMicros < Infinity) {
      job.dueMicros = Math.max(atMicros, this.nextTurnMicros);
      this.place(job, job.heapIndex < 0 ? heap.push(job) - 1 : job.heapIndex);
    } else if (job.heapIndex >= 0) {
      const last = heap.pop() as Timed;
      if (last !== job) this.place(last, job.heapIndex);
      job.heapIndex = -1;
      job.dueMicros = Infinity;
    }
    if (this.nextTurnMicros === 0) this.arm();
  }

  after(job: Timed, delayMicros: number): void {
    this.at(job, this.clock.nowMicros() + delayMicros);
  }

  cancel(job: Timed): void {
    if (job.heapIndex >= 0) this.at(job, Infinity);
  }

  onTimer(): void {
    const nowMicros = this.clock.nowMicros();
    this.armedMicros = Infinity;
    this.nextTurnMicros = nowMicros + 1;
    for (let job = this.heap[0]; job && job.dueMicros <= nowMicros; job = this.heap[0]) {
      this.at(job, Infinity);
      try {
        job.onDeadline();
      } catch (error) {
        this.errors.report(job.owner, error);
      }
    }
    this.nextTurnMicros = 0;
    this.arm();
  }

  private arm(): void {
    const dueMicros = this.heap[0]?.dueMicros ?? Infinity;
    if (dueMicros !== this.armedMicros) this.clock.setTimer((this.armedMicros = dueMicros), this);
  }

  /** Moves `job` up or down from the hole at `index` to where it belongs. */
  private place(job: Timed, index: number): void {
    const heap = this.heap;
    const dueMicros = job.dueMicros;
    for (;;) {
      let other = (index - 1) >> 1;
      if (index === 0 || heap[other].dueMicros <= dueMicros) {
        other = 2 * index + 1;
        if (other + 1 < heap.length && heap[other + 1].dueMicros < heap[other].dueMicros) other++;
        if (other >= heap.length || heap[other].dueMicros >= dueMicros) break;
      }
      (heap[index] = heap[other]).heapIndex = index;
      index = other;
    }
    (heap[index] = job).heapIndex = index;
  }
}
