import type { Closable } from "../../hal/hal.js";
import { requireFunction, requireName } from "./errors.js";
import { including, NONE, without } from "./lists.js";

interface Caller {
  call<A, B>(owner: string, callback: (first: A, second: B) => unknown, first: A, second: B): void;
}

class Subscription<A, B> implements Closable {
  constructor(
    private readonly listeners: Listeners<A, B>,
    readonly owner: string,
    public callback: ((first: A, second: B) => unknown) | undefined,
  ) {}

  close(): void {
    this.callback = undefined;
    this.listeners.subscriptions = without(this.listeners.subscriptions, this);
  }
}

/** Named callbacks, called in the order they were added. Any of them may subscribe or close from inside a call. */
export class Listeners<A, B = void> {
  subscriptions: readonly Subscription<A, B>[] = NONE;

  constructor(private readonly caller: Caller) {}

  subscribe(owner: string, callback: (first: A, second: B) => unknown): Closable {
    requireName("A subscriber", owner);
    requireFunction(owner, callback);
    const subscription = new Subscription(this, owner, callback);
    this.subscriptions = including(this.subscriptions, subscription);
    return subscription;
  }

  emit(first: A, second: B): void {
    for (const { owner, callback } of this.subscriptions)
      if (callback) this.caller.call(owner, callback, first, second);
  }
}
