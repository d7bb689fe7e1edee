/** Turns the bytes of a terminal into lines. A line that is too long or not plain ASCII is refused as a whole. */

export const MAX_LINE_LENGTH = 120;
const [BACKSPACE, TAB, LINE_FEED, CARRIAGE_RETURN, SPACE, DELETE] = [8, 9, 10, 13, 32, 127];

export interface LineReader {
  onLine(line: string): void;
  onBadLine(reason: string): void;
}

export class LineEditor {
  private line = "";
  private fault: string | undefined = undefined;

  constructor(private readonly reader: LineReader) {}

  feed(bytes: Uint8Array): void {
    for (const byte of bytes) {
      if (byte === LINE_FEED || byte === CARRIAGE_RETURN) this.finish();
      else if (byte === BACKSPACE || byte === DELETE) this.line = this.line.slice(0, -1);
      else if (byte > DELETE || (byte < SPACE && byte !== TAB)) this.fault ??= "it is not plain ASCII text";
      else if (this.line.length === MAX_LINE_LENGTH) this.fault ??= `it is over ${MAX_LINE_LENGTH} characters`;
      else this.line += String.fromCharCode(byte === TAB ? SPACE : byte);
    }
  }

  private finish(): void {
    const { line, fault } = this;
    this.line = "";
    this.fault = undefined;
    if (fault) this.reader.onBadLine(fault);
    else if (line.trim()) this.reader.onLine(line);
  }
}
