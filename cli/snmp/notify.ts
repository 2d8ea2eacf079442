import { isIPv4 } from 'node:net';
import { uptime as hostUptime } from 'node:os';
import { SNMP_TRAP_ENTERPRISE, SNMP_TRAPS } from '../../snmp/manager/notification.js';
import type { NotificationContent, SendingEngine } from '../../snmp/manager/sender.js';
import { newEngineId } from '../../snmp/usm/engine.js';
import type { ToolFlags } from './tool-flags.js';
import type { Tool } from './tool.js';

export interface NotifyFlags extends ToolFlags {
  engineId?: string;
  /** `boots,time` */
  Z?: string;
}

const TRAP_PORT = 162;
const ENTERPRISE_SPECIFIC = 6;
/** What Net-SNMP sends for an empty enterprise. */
const DEFAULT_ENTERPRISE = '1.3.6.1.4.1.3.1.1';
const MAX_32 = 0xffffffff;

function numberUpTo(limit: number, what: string, text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= limit) return Number(text);
  throw new Error(`${what} must be a whole number from 0 to ${limit}, not ${JSON.stringify(text)}`);
}

function uptimeFrom(text: string): number {
  if (text === '') return Math.floor(hostUptime() * 100) % (MAX_32 + 1);
  return numberUpTo(MAX_32, "the uptime (or '' for this host's)", text);
}

/** The operands of a v1 trap in their v2 form (RFC 3584), from which the sender makes the v1 trap again. */
function v1Content(tool: Tool, operands: readonly string[]): NotificationContent {
  const [enterpriseName = '', agent = '', genericText = '', specific = '', uptime, ...rest] = operands;
  if (uptime === undefined) throw new Error('a v1 trap needs: ENTERPRISE AGENT-ADDRESS GENERIC SPECIFIC UPTIME');
  const agentAddress = agent === '' || agent === 'localhost' ? '127.0.0.1' : agent;
  if (!isIPv4(agentAddress)) throw new Error(`the agent address must be an IPv4 address or '', not ${agent}`);
  const enterprise = enterpriseName === '' ? DEFAULT_ENTERPRISE : tool.resolve(enterpriseName);
  const generic = numberUpTo(ENTERPRISE_SPECIFIC, 'the generic trap number', genericText);
  const content = { uptime: uptimeFrom(uptime), agentAddress, varbinds: tool.varbinds(rest, false) };
  if (generic === ENTERPRISE_SPECIFIC) {
    return { ...content, trapOid: `${enterprise}.0.${numberUpTo(MAX_32, 'the specific trap number', specific)}` };
  }
  content.varbinds.push({ oid: SNMP_TRAP_ENTERPRISE, type: 'ObjectIdentifier', value: enterprise });
  return { ...content, trapOid: `${SNMP_TRAPS}.${generic + 1}` };
}

function v2Content(tool: Tool, [uptime = '', trapName, ...rest]: readonly string[]): NotificationContent {
  if (trapName === undefined) throw new Error("a notification needs: UPTIME TRAP-OID, as in: '' linkDown");
  return { trapOid: tool.resolve(trapName), uptime: uptimeFrom(uptime), varbinds: tool.varbinds(rest, false) };
}

function engineFrom({ engineId, Z: clock = '1' }: NotifyFlags): SendingEngine {
  const [boots = '', time] = clock.split(',');
  const hex = engineId?.replace(/^0x|:/gi, '');
  if (hex !== undefined && !/^([\da-f]{2}){5,32}$/i.test(hex)) {
    throw new Error('an engine ID is 5 to 32 bytes in hexadecimal, such as 0x8000000001020304');
  }
  return {
    id: hex === undefined ? newEngineId() : Buffer.from(hex, 'hex'),
    boots: numberUpTo(2 ** 31 - 1, 'the boot count of -Z', boots),
    // The host's uptime rises from one run to the next, as a receiver expects of one engine.
    time: time === undefined ? Math.floor(hostUptime()) : numberUpTo(2 ** 31 - 1, 'the time of -Z', time),
  };
}

/** Values are not held to the MIB's limits: trying a receiver with odd ones is half of what this tool is for. */
export async function notify(tool: Tool, kind: 'trap' | 'inform', operands: readonly string[]): Promise<void> {
  const isV1 = tool.credentials.version === '1';
  if (isV1 && kind === 'inform') throw new Error('SNMPv1 has no informs; use -v2c or -v3');
  const content = isV1 ? v1Content(tool, operands) : v2Content(tool, operands);
  const sender = tool.manager.notifier({ ...tool.target(TRAP_PORT), engine: engineFrom(tool.flags) });
  await sender[kind](content);
}
