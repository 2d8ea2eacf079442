import { once } from 'node:events';

/** Text from a device or a file keeps its layout, but cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[\x00-\x08\x0e-\x1f\x7f-\x9f]/g, '.');
}

/** Prints lines at the pace of the reader. */
export async function print(lines: readonly string[]): Promise<void> {
  const { stdout } = process;
  if (lines.length > 0 && !stdout.write(`${printable(lines.join('\n'))}\n`)) await once(stdout, 'drain');
}

export function printError(lines: readonly string[]): void {
  if (lines.length > 0) process.stderr.write(`${printable(lines.join('\n'))}\n`);
}
