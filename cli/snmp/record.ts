import { access, constants, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { formatSnmprec } from '../../snmp/agent/snmprec.js';
import { compareOids } from '../../snmp/codec/oid.js';
import type { Oid, Varbind } from '../../snmp/codec/types.js';
import type { Session } from '../../snmp/manager/types.js';
import { print, printError } from '../mib/terminal.js';
import { Progress } from '../progress.js';
import type { ToolFlags } from './tool-flags.js';
import type { Tool } from './tool.js';
import { repetitions, WALK_LIMITS } from './walk.js';

export interface RecordFlags extends ToolFlags {
  output?: string;
}

const EVERYTHING = '1';

/** All that could be read, in order and once each, and what cut the reading short. */
async function read(session: Session, roots: readonly Oid[]): Promise<{ varbinds: Varbind[]; failure?: unknown }> {
  const found = new Map<Oid, Varbind>();
  const progress = new Progress();
  let failure: unknown;
  try {
    for (const root of roots) {
      for await (const varbind of session.walk(root, WALK_LIMITS)) {
        found.set(varbind.oid, varbind);
        progress.show(`${found.size} values, at ${varbind.oid}`);
      }
    }
  } catch (error) {
    failure = error;
  }
  progress.clear();
  return { varbinds: [...found.values()].sort((a, b) => compareOids(a.oid, b.oid)), failure };
}

/** A recording can hold secrets, so it is private. It takes its name only when whole, and so never spoils an older one. */
async function save(file: string, lines: readonly string[], whole: boolean): Promise<string> {
  const partial = `${file}.partial`;
  await writeFile(partial, `${lines.join('\n')}\n`, { mode: 0o600 });
  if (whole) await rename(partial, file);
  return whole ? file : partial;
}

export async function record(
  tool: Tool,
  operands: readonly string[],
  letters: ReadonlyMap<string, string>,
  { output }: RecordFlags,
): Promise<void> {
  const named = output ?? operands.find((operand) => operand.endsWith('.snmprec'));
  const roots = operands.filter((operand) => operand !== named).map((operand) => tool.resolve(operand));
  const file = named === '-' || named === '/dev/stdout' ? undefined : named;
  if (file !== undefined) {
    await access(dirname(file), constants.W_OK).catch(() => {
      throw new Error(`cannot write ${file}: its folder is missing or read-only`);
    });
  }

  const session = tool.session({ bulk: !letters.has('B'), ...repetitions(letters) });
  const { varbinds, failure } = await read(session, roots.length > 0 ? roots : [EVERYTHING]);
  if (varbinds.length === 0)
    throw failure ?? new Error(`${tool.agent} has nothing there that these credentials can read`);

  const lines = varbinds.map((varbind) => formatSnmprec(varbind));
  if (file === undefined) await print(lines);
  const place = file && (await save(file, lines, failure === undefined));
  const outcome = failure === undefined ? 'Recorded' : 'The recording is partial:';
  printError([`${outcome} ${lines.length} values${place ? ` in ${place}` : ''}.`, ...session.quirks()]);
  if (failure !== undefined) throw failure;
}
