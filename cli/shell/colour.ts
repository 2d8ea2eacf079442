import { styleText } from 'node:util';
import { type Status, STATUSES } from '../../protocol/state.js';
import { printable } from '../mib/terminal.js';

type Style = 'green' | 'yellow' | 'red' | 'magenta' | 'blue' | 'cyan' | 'gray' | 'bold';

const STATUS_STYLES: Readonly<Record<Status, Style>> = {
  UP: 'green',
  WARNING: 'yellow',
  CRITICAL: 'red',
  DOWN: 'red',
  STOPPED: 'blue',
  UNREACHABLE: 'magenta',
  UNKNOWN: 'gray',
};

// A quoted value is matched first, and left as it is, so that a word inside it is not taken for a status.
const PIECES = new RegExp(
  `"(?:[^"\\\\]|\\\\.)*"|^[A-Z]+:|(?<=^| )[^\\s="]+=|(?<=[ =])(?:${STATUSES.join('|')})(?= |$)`,
  'g',
);

export function paint(style: Style, text: string): string {
  const { stdout, env } = process;
  return stdout.isTTY && !env.NO_COLOR && env.TERM !== 'dumb'
    ? styleText(style, text, { validateStream: false })
    : text;
}

/** A line from the daemon, with its statuses, prefix and keys set off. */
export function coloured(line: string): string {
  return printable(line).replace(PIECES, (piece) => {
    if (piece.startsWith('"')) return piece;
    if (piece.endsWith('=')) return paint('gray', piece);
    return paint(piece.endsWith(':') ? 'cyan' : STATUS_STYLES[piece as Status], piece);
  });
}
