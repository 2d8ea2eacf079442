import { createInterface } from 'node:readline';

/** Reads one line from the terminal without showing it. */
export function askSecret(question: string): Promise<string> {
  // With no output stream, the editor echoes nothing.
  const editor = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  process.stderr.write(question);
  return new Promise<string>((resolve, reject) => {
    editor.once('line', resolve).once('close', () => reject(new Error('no secret was given')));
  }).finally(() => {
    editor.close();
    process.stderr.write('\n');
  });
}
