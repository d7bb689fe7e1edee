/** True time, and the things outside the program that are due to happen in it. */

interface Scheduled {
  readonly atMicros: number;
  readonly order: number;
  readonly action: () => void;
}

function isBefore(a: Scheduled, b: Scheduled): boolean {
  return a.atMicros < b.atMicros || (a.atMicros === b.atMicros && a.order < b.order);
}

export class Timeline {
  nowMicros = 0;
  private readonly heap: Scheduled[] = [];
  private scheduled = 0;

  get nextMicros(): number {
    return this.heap.length > 0 ? this.heap[0].atMicros : Infinity;
  }

  /** Actions due together run in the order in which they were scheduled. */
  schedule(atMicros: number, action: () => void): void {
    const entry = { atMicros, order: this.scheduled++, action };
    let index = this.heap.length;
    while (index > 0 && isBefore(entry, this.heap[(index - 1) >> 1])) {
      this.heap[index] = this.heap[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    this.heap[index] = entry;
  }

  runNext(): void {
    const { atMicros, action } = this.removeFirst();
    if (atMicros > this.nowMicros) this.nowMicros = atMicros;
    action();
  }

  advanceTo(atMicros: number): void {
    while (this.nextMicros <= atMicros) this.runNext();
    if (atMicros > this.nowMicros) this.nowMicros = atMicros;
  }

  private removeFirst(): Scheduled {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop() as Scheduled;
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    return first;
  }
}
