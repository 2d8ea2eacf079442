import { setTimeout as sleep } from 'node:timers/promises';
import { readTokenPath } from '../../daemon/commands/arguments.js';
import type { Call, Reply } from '../../daemon/commands/call.js';
import type { Token } from '../../daemon/tokens/token.js';
import { roleCovers } from '../../protocol/commands.js';
import { CommandError } from '../../protocol/errors.js';
import { escapeText, textLine } from '../../protocol/escape.js';
import { suggest } from '../../protocol/suggest.js';
import type { Oid } from '../../snmp/index.js';
import type { Fleet } from '../fleet.js';
import { isPresent, numberIn } from '../objects.js';
import { valueText } from '../parts/verdict.js';
import type { Agent } from '../polling/agent.js';
import type { Device } from '../polling/device.js';
import { SYSTEM_OBJECTS } from '../polling/system.js';
import type { Info } from '../profiles/part.js';
import { VALUE } from '../services/service.js';
import { readObject } from './browse.js';
import { confirmedPlace, placeOf } from './row.js';
import { deviceBehind, onDevice, requireAgent } from './target.js';

const UNKNOWN = 'unknown';
/** Node's timers can fire a little early. */
const TIMER_SLACK_MS = 10;

export function noSuchInformational({ token, informationals }: Token, typed: string): CommandError {
  const cure = suggest(
    typed,
    informationals,
    informationals.length > 0 ? `it has ${informationals.join(', ')}` : 'it has none',
  );
  return new CommandError('no-such-informational', `${token} has no informational "${typed}"; ${cure}`);
}

export function informationalNamed({ informationals }: Token, typed: string): string | undefined {
  return (
    informationals.find((name) => name === typed) ??
    informationals.find((name) => name.toLowerCase() === typed.toLowerCase())
  );
}

/** The first of the objects that the device has, or their sum. Counters stay exact. */
async function readInfo({ session, wording }: Agent, { oids, sum }: Info, signal: AbortSignal): Promise<string> {
  const found = (await session.get(oids, { signal })).filter(
    (varbind) => isPresent(varbind) && varbind.type !== 'Invalid',
  );
  // As in a poll, a 64-bit counter that stays at zero gives way to the 32-bit one.
  const first = found.find(({ value }) => value !== 0n) ?? found[0];
  if (!first) return UNKNOWN;
  if (!sum) return wording.format(first);
  const terms = found.map((varbind) => (typeof varbind.value === 'bigint' ? varbind.value : numberIn(varbind)));
  if (terms.some((term) => Number.isNaN(term))) return UNKNOWN;
  const isWhole = terms.every((term) => typeof term === 'bigint' || Number.isInteger(term));
  return String(
    isWhole ? terms.reduce<bigint>((a, b) => a + BigInt(b), 0n) : terms.reduce<number>((a, b) => a + Number(b), 0),
  );
}

/** A value of the profile comes from a fresh poll. A rate that has had only one reading waits for its second. */
async function pollValue(device: Device, token: Token, name: string, signal: AbortSignal): Promise<string> {
  for (let round = 0; ; round++) {
    await device.loop.now();
    if (device.reach.silent || device.reach.condition !== 'up') await requireAgent(device).probe();
    const place = placeOf(device, token);
    const slot = place?.part.values.findIndex((value) => value.name === name) ?? -1;
    const value = place?.part.values[slot];
    if (!value) return UNKNOWN;
    const { values } = place.rows.source;
    const number = values.get(place.row, slot);
    if (round > 0 || !Number.isNaN(number) || !values.awaitsRate(place.row)) return valueText(value, number);
    await sleep(Math.max(0, values.ratesDueAt(place.row) - performance.now()) + TIMER_SLACK_MS, undefined, { signal });
  }
}

async function probePart(device: Device, token: Token, name: string, signal: AbortSignal): Promise<string> {
  const agent = requireAgent(device);
  const { part, rows, row } = await confirmedPlace(device, token);
  const index = rows.source.indexOf(row);
  const inRow = (oids: readonly Oid[]): Oid[] => oids.map((oid) => (part.isTable ? `${oid}.${index}` : oid));
  const info = part.info.get(name);
  if (info) return readInfo(agent, { ...info, oids: inRow(info.oids) }, signal);
  const slot = part.values.findIndex((value) => value.name === name);
  const value = part.values[slot];
  // Confirming the row has just read its facts.
  if (value)
    return value.polled || !part.isTable
      ? pollValue(device, token, name, signal)
      : valueText(value, rows.source.values.get(row, slot));
  const names = name === 'name' ? await agent.session.get(inRow(part.nameColumns), { signal }) : [];
  return names.map((varbind) => agent.wording.text(varbind)).find(Boolean) ?? index;
}

async function probeListed(device: Device, token: Token, name: string, signal: AbortSignal): Promise<string> {
  const agent = requireAgent(device);
  const [, systemOid] = Object.entries(SYSTEM_OBJECTS).find(([key]) => key === name) ?? [];
  if (token === device.token && systemOid) return readInfo(agent, { oids: [systemOid], sum: false }, signal);
  const service = device.services.all.find((each) => each.token === token);
  if (!service) return probePart(device, token, name, signal);
  const { info, oid } = service.config;
  return (
    await readObject(agent, (Object.hasOwn(info, name) ? info[name] : name === VALUE ? oid : undefined) ?? '', signal)
  )[1];
}

export async function probe(fleet: Fleet, call: Call): Promise<Reply> {
  const [token, typed] = readTokenPath(call);
  const device = deviceBehind(fleet, token);
  const name = informationalNamed(token, typed);
  if (device && name !== undefined) {
    return [textLine(await onDevice(device, () => probeListed(device, token, name, call.signal)), `${name} `)];
  }
  if (token !== device?.token || !device.agent) throw noSuchInformational(token, typed);
  const { agent } = device;
  const looksLikeOid = /^\.?\d|[.:]/.test(typed) || agent.wording.mib.find(typed) !== undefined;
  if (!looksLikeOid && !(device.mibsLoading && roleCovers(call.caller.role, 'control')))
    throw noSuchInformational(token, typed);
  call.core.access.require(call.caller, 'control', 'PROBE of an OID');
  const [, text] = await onDevice(device, () => readObject(agent, typed, call.signal));
  return [textLine(text, `${escapeText(typed)} `)];
}
