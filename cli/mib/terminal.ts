import { once } from 'node:events';

/** Text from a device or a file keeps its layout, but cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[\x00-\x08\x0e-\x1f\x7f-\x9f]/g, '.');
}

function leaveWhenReaderHas(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
}

/** Prints lines at the pace of the reader. When that is `head`, and it has had enough, the program ends quietly. */
export async function print(lines: readonly string[]): Promise<void> {
  const { stdout } = process;
  if (!stdout.listeners('error').includes(leaveWhenReaderHas)) stdout.on('error', leaveWhenReaderHas);
  if (lines.length > 0 && !stdout.write(`${printable(lines.join('\n'))}\n`)) await once(stdout, 'drain');
}

export function printError(lines: readonly string[]): void {
  if (lines.length > 0) process.stderr.write(`${printable(lines.join('\n'))}\n`);
}
