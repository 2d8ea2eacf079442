export const IAC = 255;
const DONT = 254;
const DO = 253;
const WONT = 252;
const WILL = 251;
const SUBNEGOTIATION = 250;
const ERASE_LINE = 248;
const ERASE_CHARACTER = 247;
const INTERRUPT = 244;
const SUBNEGOTIATION_END = 240;

export const BACKSPACE = 8;
export const KILL_LINE = 21;

/** Strips telnet's commands (RFC 854) from a byte stream, and refuses every option that the client offers or asks for. */
export class TelnetFilter {
  private state: 'data' | 'command' | 'option' | 'sub' | 'subCommand' = 'data';
  private verb: number = 0;
  private refusals: number[] = [];

  /** The data byte that `byte` stands for, if any. Telnet's own editing commands become the keys that do the same. */
  take(byte: number): number | undefined {
    switch (this.state) {
      case 'data':
        if (byte !== IAC) return byte;
        this.state = 'command';
        return undefined;
      case 'command':
        return this.command(byte);
      case 'option':
        // Ctrl-C sends DO TIMING-MARK, and the client shows nothing more until that is answered too.
        if (this.verb === DO || this.verb === WILL) this.refusals.push(IAC, this.verb === DO ? WONT : DONT, byte);
        this.state = 'data';
        return undefined;
      case 'sub':
        if (byte === IAC) this.state = 'subCommand';
        return undefined;
      case 'subCommand':
        this.state = byte === SUBNEGOTIATION_END ? 'data' : 'sub';
        return undefined;
    }
  }

  /** The answers owed to the client since the last call. */
  takeRefusals(): Uint8Array | undefined {
    return this.refusals.length === 0 ? undefined : Uint8Array.from(this.refusals.splice(0));
  }

  private command(byte: number): number | undefined {
    this.state = 'data';
    if (byte === IAC) return IAC;
    if (byte === ERASE_CHARACTER) return BACKSPACE;
    if (byte === ERASE_LINE || byte === INTERRUPT) return KILL_LINE;
    if (byte === SUBNEGOTIATION) this.state = 'sub';
    else if (byte >= WILL) [this.state, this.verb] = ['option', byte];
    return undefined;
  }
}
