import { badArgument, readNote } from '../../daemon/commands/arguments.js';
import type { Call, Handlers, Reply } from '../../daemon/commands/call.js';
import { forEachPaced } from '../../daemon/pace.js';
import { firstWord } from '../../protocol/commands.js';
import { CommandError } from '../../protocol/errors.js';
import { escapeText, type Field, formatField, formatFields, textLine } from '../../protocol/escape.js';
import { compareOids, isWithin, type Oid, type SnmpError, type Varbind } from '../../snmp/index.js';
import { isValueType, type Mib } from '../../snmp/mib/index.js';
import type { Fleet } from '../fleet.js';
import { isPresent, isRefusal } from '../objects.js';
import type { Agent } from '../polling/agent.js';
import type { Device } from '../polling/device.js';
import { deviceBehind, onDevice, requireAgent, requireOwnership } from './target.js';

const LIMITS = { maxRows: 100_000, maxTimeMs: 120_000 } as const;

/** `<device>/<oid>`. A device's name holds no slash, but an OID's quoted index may. */
function readDevicePath(fleet: Fleet, call: Call, mayBeEmpty: boolean = false): [device: Device, rest: string] {
  const [typed = '', rest = ''] = call.argument.split(/\/(.*)/s);
  const token = call.core.tokens.require(typed.trim());
  const device = deviceBehind(fleet, token);
  if (device?.token !== token) throw badArgument(call, `${token.token} is not a device`);
  if (rest.trim() === '' && !mayBeEmpty) throw badArgument(call, 'give an OID or a MIB name after the slash');
  return [device, rest.trim()];
}

/** A scalar gets its `.0` if that was left out. */
function instanceOf(mib: Mib, name: string): Oid {
  const oid = mib.resolve(name);
  return mib.at(oid)?.kind === 'scalar' ? `${oid}.0` : oid;
}

function valueLine({ wording }: Agent, varbind: Varbind): string {
  return textLine(wording.format(varbind), `${escapeText(wording.mib.name(varbind.oid))} = `);
}

/** One object by its name or OID: its name, and its value as text. */
export async function readObject(
  { session, wording }: Agent,
  typed: string,
  signal: AbortSignal,
): Promise<[name: string, text: string]> {
  const oid = instanceOf(wording.mib, typed);
  const name = wording.mib.name(oid);
  const [varbind] = await session.get([oid], { signal });
  if (!isPresent(varbind))
    throw new CommandError('no-such-object', `the device has no ${name}; WALK shows what it has`);
  if (varbind.type === 'Invalid' && isRefusal(varbind))
    throw new CommandError('device-error', `${name}: ${varbind.problem}`);
  return [name, wording.format(varbind)];
}

/** What was read is shown, and the reply then fails, so that nobody takes it for all there is. */
function wholeOrPartial(lines: string[], partial: SnmpError | undefined): Reply {
  if (partial) throw new CommandError('partial', `the result is partial: ${partial.message}`, lines);
  return lines;
}

async function readTable({ session, wording }: Agent, typed: string, signal: AbortSignal): Promise<Reply> {
  const { mib } = wording;
  const root = mib.resolve(typed);
  const kind = mib.at(root)?.kind;
  const entry = kind === 'row' ? root : kind === 'column' ? root.slice(0, root.lastIndexOf('.')) : `${root}.1`;
  if (kind === 'scalar' || kind === 'notification')
    throw new CommandError('bad-argument', `${typed} is not a table; use GET or WALK`);
  const { varbinds, partial } = await session.walkAll(kind === 'column' ? root : entry, { ...LIMITS, signal });
  const rows = new Map<string, Field[]>();
  for (const varbind of varbinds.filter(({ oid }) => isWithin(oid, entry))) {
    const [column = '', index] = varbind.oid.slice(entry.length + 1).split(/\.(.*)/);
    if (index === undefined) continue;
    const fields = rows.get(index) ?? [['index', index]];
    fields.push([mib.at(`${entry}.${column}`)?.name ?? column, wording.format(varbind)]);
    rows.set(index, fields);
  }
  return wholeOrPartial(
    [...rows].sort(([a], [b]) => compareOids(a, b)).map(([, fields]) => formatFields(fields)),
    partial,
  );
}

function describeNode(mib: Mib, typed: string): string[] {
  const oid = typed === '' ? '' : mib.resolve(typed);
  const details = oid === '' ? undefined : mib.details(oid);
  const isBelow = details?.instance !== undefined && details.kind !== 'scalar' && details.kind !== 'column';
  const { labels, index, objects, ...plain } = (isBelow ? undefined : details) ?? {};
  const parent = details?.instance !== undefined && !isBelow ? details.oid : oid.replace(/\.?\d+$/, '');
  const known = {
    name: oid,
    oid,
    kind: 'node',
    ...plain,
    index: index?.join(', '),
    labels: labels?.join(', '),
    objects: objects?.join(', '),
    parent: oid === '' ? undefined : parent,
  };
  const fields = Object.entries(known).flatMap(([key, value]): Field[] => (value === undefined ? [] : [[key, value]]));
  const children = mib.children(oid).map((child) =>
    formatFields([
      ['child', child.name],
      ['oid', child.oid],
      ['kind', child.kind],
      ['children', mib.children(child.oid).length],
    ]),
  );
  return [...fields.map(formatField), ...children];
}

async function setObject(fleet: Fleet, call: Call): Promise<Reply> {
  const [device, rest] = readDevicePath(fleet, call);
  const agent = requireAgent(device);
  const [name, typedValue] = firstWord(rest);
  const [word, tail] = firstWord(typedValue);
  if (!device.config.control) {
    throw new CommandError('forbidden', `${device.token.token} may not be written to; set "control: true" for it`);
  }
  if (typedValue === '') throw badArgument(call, 'give a value; an empty one is written ""');
  const [type, text] = tail !== '' && isValueType(word) ? [word, tail] : [undefined, typedValue];
  return onDevice(device, async () => {
    const { mib } = agent.wording;
    const oid = instanceOf(mib, name);
    const value = mib.parseValue(oid, readNote(text), type);
    await requireOwnership(fleet, device);
    const echoed = await agent.session.set([{ oid, ...value }]);
    void device.loop.soon();
    return echoed.map((varbind) => valueLine(agent, varbind));
  });
}

/** The commands that reach any object of a device. */
export function browseCommands(fleet: Fleet): Handlers<'GET' | 'GETNEXT' | 'MIB' | 'SET' | 'TABLE' | 'WALK'> {
  const reading =
    (read: (agent: Agent, typed: string, signal: AbortSignal) => Promise<Reply>) =>
    (call: Call): Promise<Reply> => {
      const [device, typed] = readDevicePath(fleet, call);
      return onDevice(device, () => read(requireAgent(device), typed, call.signal));
    };
  return {
    GET: reading(async (agent, typed, signal) => {
      const [name, text] = await readObject(agent, typed, signal);
      return [textLine(text, `${escapeText(name)} = `)];
    }),
    GETNEXT: reading(async (agent, typed, signal) => {
      const [varbind] = await agent.session.getNext([agent.wording.mib.resolve(typed)], { signal });
      if (!varbind || varbind.type === 'EndOfMibView')
        throw new CommandError('no-such-object', `the device has nothing after ${typed}`);
      return [valueLine(agent, varbind)];
    }),
    WALK: reading(async (agent, typed, signal) => {
      const { varbinds, partial } = await agent.session.walkAll(agent.wording.mib.resolve(typed), {
        ...LIMITS,
        signal,
      });
      const lines: string[] = [];
      await forEachPaced(varbinds, (varbind) => lines.push(valueLine(agent, varbind)));
      return wholeOrPartial(lines, partial);
    }),
    TABLE: reading(readTable),
    MIB: (call) => {
      const [device, typed] = readDevicePath(fleet, call, true);
      return onDevice(device, async () => describeNode(device.catalog.mib, typed));
    },
    SET: (call) => setObject(fleet, call),
  };
}
