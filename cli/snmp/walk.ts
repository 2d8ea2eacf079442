import { compareOids } from '../../snmp/codec/oid.js';
import type { Oid } from '../../snmp/codec/types.js';
import { SnmpError } from '../../snmp/manager/error.js';
import type { Session } from '../../snmp/manager/types.js';
import { print, printError } from '../mib/terminal.js';
import { Progress } from '../progress.js';
import type { ToolLetters } from './tool-flags.js';
import type { Tool } from './tool.js';

const MIB_2 = '1.3.6.1.2.1';

/** A person is watching and can stop it, so a walk may take far longer than the daemon would allow. */
export const WALK_LIMITS = { maxRows: 10_000_000, maxTimeMs: 6 * 3_600_000 };

export const WALK_LETTERS: ToolLetters = { c: true, p: true, t: true, r: /^\d+/, E: /^[\w.:-]+/ };

export function repetitions(letters: ReadonlyMap<string, string>): { maxRepetitions?: number } {
  return letters.has('r') ? { maxRepetitions: Number(letters.get('r')) } : {};
}

/** Net-SNMP says why a walk ended when it ran off the end of the tree, and why it found nothing. */
async function printEnding(tool: Tool, session: Session, root: Oid, last: Oid | undefined): Promise<void> {
  const isV1 = tool.credentials.version === '1';
  const [next] = await session.getNext([last ?? root]);
  if (next?.type === 'EndOfMibView') await (isV1 ? print(['End of MIB']) : tool.print([next]));
  else if (last === undefined && !isV1) await tool.print(await session.get([root]));
}

export async function walk(
  tool: Tool,
  name: string | undefined,
  letters: ReadonlyMap<string, string>,
  bulk: boolean,
): Promise<void> {
  const root = name === undefined ? MIB_2 : tool.resolve(name);
  const end = letters.has('E') ? tool.resolve(letters.get('E') ?? '') : undefined;
  const session = tool.session({ bulk, ...repetitions(letters) });
  const progress = new Progress();
  const started = performance.now();
  let last: Oid | undefined;
  let count = 0;
  try {
    for await (const varbind of session.walk(root, WALK_LIMITS)) {
      if (end !== undefined && compareOids(varbind.oid, end) >= 0) break;
      await tool.print([varbind]);
      last = varbind.oid;
      count++;
      // On a terminal the values are their own sign of progress.
      if (!process.stdout.isTTY) progress.show(`${count} values, at ${tool.mib.name(last)}`);
    }
  } catch (error) {
    progress.clear();
    if (count > 0) printError([`The walk is partial: it stopped after ${count} values.`]);
    throw error;
  }
  progress.clear();
  // The walk is complete; a device that stumbles over the extra question has not spoiled it.
  await printEnding(tool, session, root, last).catch((error: unknown) => {
    if (!(error instanceof SnmpError)) throw error;
  });
  if (letters.has('p')) await print([`Variables found: ${count}`]);
  if (letters.has('t'))
    printError([`Total traversal time = ${((performance.now() - started) / 1000).toFixed(6)} seconds`]);
}
