import { BACKSPACE, KILL_LINE, TelnetFilter } from './telnet.js';

export const MAX_LINE_BYTES = 8192;

const NUL = 0;
const CTRL_C = 3;
const CTRL_D = 4;
const LF = 10;
const CR = 13;
const DELETE = 127;

export interface Input {
  lines: string[];
  /** Telnet answers to send back. */
  refusals: Uint8Array | undefined;
  /** A line after `lines` passed the limit; nothing more will be read. */
  overlong: boolean;
}

const utf8 = new TextDecoder();

/** Turns what a person or script sends into lines, however it is cut into packets. */
export class LineReader {
  private readonly telnet: TelnetFilter = new TelnetFilter();
  private line: number[] = [];
  private afterCr: boolean = false;
  private overlong: boolean = false;

  read(chunk: Uint8Array): Input {
    const lines: string[] = [];
    for (const raw of chunk) {
      if (this.overlong) break;
      const byte = this.telnet.take(raw);
      if (byte === undefined) continue;
      if (byte === CR || (byte === LF && !this.afterCr)) lines.push(this.finish());
      else if (byte !== LF) this.edit(byte);
      this.afterCr = byte === CR;
    }
    return { lines, refusals: this.telnet.takeRefusals(), overlong: this.overlong };
  }

  /** The line in hand, which at the end of the input needs no ending. */
  finish(): string {
    const bytes = this.line;
    this.line = [];
    return this.overlong ? '' : utf8.decode(Uint8Array.from(bytes));
  }

  private edit(byte: number): void {
    if (byte === BACKSPACE || byte === DELETE) {
      // One key takes back a whole UTF-8 character: its continuation bytes, then its first.
      while (((this.line.pop() ?? 0) & 0xc0) === 0x80);
    } else if (byte === CTRL_C || byte === KILL_LINE) {
      this.line = [];
    } else if (byte !== NUL && byte !== CTRL_D) {
      this.overlong = this.line.push(byte) > MAX_LINE_BYTES;
    }
  }
}
