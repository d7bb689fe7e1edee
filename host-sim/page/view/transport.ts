/** The controls of time, and of the record. */
import type { Send } from "../protocol.js";
import { byId } from "./dom.js";

export class Transport {
  /** The latest choice other than pause. */
  speed = 1;
  private paused = false;
  private held = false;
  private readonly buttons = [...byId("speeds").querySelectorAll("button")];

  constructor(private readonly send: Send) {
    for (const button of this.buttons) button.onclick = () => this.choose(Number(button.value));
    byId("skip").onclick = () => send({ type: "skip" });
    byId("save").onclick = () => send({ type: "save" });
    byId("restart").onclick = () => location.reload();
    this.choose(1);
  }

  /** A press lasts as long as the finger does. At 1000 times it would be a long hold. */
  setHeld(held: boolean): void {
    if (held === this.held) return;
    this.held = held;
    this.pace();
  }

  private choose(speed: number): void {
    this.paused = speed === 0;
    this.speed = speed || this.speed;
    for (const button of this.buttons) button.ariaPressed = String(Number(button.value) === speed);
    this.pace();
  }

  private pace(): void {
    this.send({ type: "pace", speed: this.paused ? 0 : this.held ? 1 : this.speed });
  }
}
