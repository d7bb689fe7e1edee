import type { Closable } from "../../hal/hal.js";

/** A handle in the Windows manner: unlike the core's, it is an error to close one twice or to pass the wrong kind. */
export class Ticket<T extends Closable = Closable> implements Closable {
  private open = true;

  constructor(
    private readonly kind: string,
    readonly held: T,
  ) {}

  static isOpen<T extends Closable>(handle: unknown, kind: string): handle is Ticket<T> {
    return handle instanceof Ticket && handle.open && handle.kind === kind;
  }

  close(): void {
    this.held.close();
    this.open = false;
  }
}
