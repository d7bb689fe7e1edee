/** Which keys and buttons are down. Any number of fingers, the mouse and the keyboard can each hold one. */
import type { Send } from "../protocol.js";

const LATCH = "latch ";

function isTyping({ target }: KeyboardEvent): boolean {
  return target instanceof Element && target.matches("input[type=text], input[type=number], select");
}

export class HeldKeys {
  /** The key that each pointer, keyboard key or latch holds. */
  private readonly holders = new Map<string, string>();
  private readonly buttons = new Map<string, HTMLElement>();
  private readonly shortcuts = new Map<string, string>();

  constructor(
    private readonly send: Send,
    /** Told whether a person is holding anything down. A latch does not count. */
    private readonly onHeld: (held: boolean) => void,
  ) {
    addEventListener("keydown", (event) => {
      const key = this.shortcuts.get(event.key.toLowerCase());
      if (key === undefined || isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.hold(event.code, key);
    });
    // By its code, since letting go of Shift first turns "#" into "3".
    addEventListener("keyup", ({ code }) => this.release(code));
    for (const type of ["pointerup", "pointercancel"] as const)
      addEventListener(type, ({ pointerId }) => this.release(`pointer ${pointerId}`));
    addEventListener("blur", () => this.byHand().forEach((holder) => this.release(holder)));
  }

  /** Returns its shortcut: the first of `characters` that no other key has taken. */
  bind(button: HTMLElement, key: string, characters: readonly string[]): string | undefined {
    this.buttons.set(key, button);
    button.ariaPressed = "false";
    const press = (holder: string, { shiftKey }: PointerEvent | KeyboardEvent): void => {
      if (this.holders.has(LATCH + key)) this.release(LATCH + key);
      else this.hold(shiftKey ? LATCH + key : holder, key);
    };
    button.onpointerdown = (event) => event.button === 0 && press(`pointer ${event.pointerId}`, event);
    button.oncontextmenu = (event) => event.preventDefault();
    button.onkeydown = (event) => {
      if (event.key !== " " && event.key !== "Enter") return;
      event.preventDefault();
      if (!event.repeat) press(event.code, event);
    };
    button.onkeyup = (event) => void (event.key === " " && event.preventDefault());
    // A screen reader clicks with no pointer and no key.
    button.onclick = ({ detail }) => {
      if (detail > 0) return;
      this.hold("click", key);
      this.release("click");
    };
    const shortcut = characters.map((each) => each.toLowerCase()).find((each) => !this.shortcuts.has(each));
    if (shortcut !== undefined) this.shortcuts.set((button.ariaKeyShortcuts = shortcut), key);
    return shortcut;
  }

  private byHand(): string[] {
    return [...this.holders.keys()].filter((holder) => !holder.startsWith(LATCH));
  }

  private isDown(key: string): boolean {
    return [...this.holders.values()].includes(key);
  }

  private hold(holder: string, key: string): void {
    if (this.holders.has(holder)) return;
    const wasDown = this.isDown(key);
    this.holders.set(holder, key);
    this.onHeld(this.byHand().length > 0);
    if (!wasDown) this.move(key, "down");
  }

  private release(holder: string): void {
    const key = this.holders.get(holder);
    if (key === undefined) return;
    this.holders.delete(holder);
    if (!this.isDown(key)) this.move(key, "up");
    this.onHeld(this.byHand().length > 0);
  }

  private move(key: string, direction: "down" | "up"): void {
    this.buttons.get(key)?.setAttribute("aria-pressed", String(direction === "down"));
    this.send({ type: "apply", stimulus: { do: direction, key } });
  }
}
