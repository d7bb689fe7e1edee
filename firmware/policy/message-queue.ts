/** `PowerPolicyNotify`: checks and queues messages, and hands them over one at a time from a soft interrupt. */
import type { Interrupts, SoftInterrupt } from "../interrupts/api.js";
import type { Kernel } from "../kernel/kernel.js";
import { RingBuffer } from "../kernel/ring-buffer.js";
import { PolicyMessage } from "./constants.js";

const CAPACITY = 32;
const NAMES: readonly string[] = Object.freeze([
  "PPN_REEVALUATESTATE",
  "PPN_POWERCHANGE",
  "PPN_UNATTENDEDMODE",
  "PPN_POWERBUTTONPRESSED",
  "PPN_SUSPENDKEYRELEASED",
  "PPN_APPBUTTONPRESSED",
]);

function isUint32(value: unknown): value is number {
  return typeof value === "number" && value >>> 0 === value;
}

function deliver(queue: MessageQueue): void {
  queue.deliver();
}

export class MessageQueue {
  readonly soft: SoftInterrupt<MessageQueue>;
  /** Each message is followed by its data. */
  private readonly words = new RingBuffer<number>(2 * CAPACITY);

  constructor(
    private readonly kernel: Kernel,
    interrupts: Interrupts,
    private readonly reader: { onMessage(message: number, data: number): void },
  ) {
    this.soft = interrupts.soft("policy", deliver, kernel.board.policy.priority);
  }

  post(message: number, flagOrData: number | boolean): boolean {
    this.kernel.refuseAtHighLevel("notify");
    const data = typeof flagOrData === "boolean" ? Number(flagOrData) : flagOrData;
    if (!isUint32(message) || !isUint32(data) || this.words.length === 2 * CAPACITY) return false;
    const takesData = message === PolicyMessage.unattendedMode || message >= PolicyMessage.oemBase;
    if (!takesData && (data !== 0 || NAMES[message - 1] === undefined)) return false;
    this.words.push(message);
    this.words.push(data);
    this.soft.trigger(this);
    return true;
  }

  deliver(): void {
    const message = this.words.shift() as number;
    const data = this.words.shift() as number;
    if (this.words.length > 0) this.soft.trigger(this);
    const offset = message - PolicyMessage.oemBase;
    this.kernel.log("policy", NAMES[message - 1] ?? (offset ? `PPN_OEMBASE+${offset}` : "PPN_OEMBASE"), data);
    this.reader.onMessage(message, data);
  }
}
