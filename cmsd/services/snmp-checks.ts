import type { Varbind } from '../../snmp/index.js';
import { isPresent, numberIn, type Wording } from '../objects.js';
import { WALK_LIMITS } from '../parts/columns.js';
import type { Agent } from '../polling/agent.js';
import type { Finding } from './checks.js';
import type { ServicePlan } from './plan.js';
import { matchStatus } from './status-map.js';

const HR_SW_RUN_NAME = '1.3.6.1.2.1.25.4.2.1.2';
const HR_SW_RUN_STATUS = '1.3.6.1.2.1.25.4.2.1.7';
/** The status of a process that has ended but is still listed. */
const INVALID = 4;
/** Linux cuts a process's name to this length. */
const CUT_LENGTH = 15;

export function judgeObject(
  { oid = '', labels, matches }: ServicePlan,
  varbind: Varbind | undefined,
  wording: Wording,
): Finding {
  const name = wording.mib.name(oid);
  if (!isPresent(varbind)) return { status: 'UNKNOWN', reason: `the device has no ${name}` };
  if (varbind.type === 'Invalid') return { status: 'UNKNOWN', reason: `${name} cannot be read: ${varbind.problem}` };
  const [reading, number] = [wording.text(varbind), numberIn(varbind, labels)];
  const status = matches ? matchStatus(matches, number, reading) : 'UP';
  const isSteady = matches?.some((match) => match.status === 'UP' && match.operator === '==');
  if (status === 'UP' && !isSteady) return { status, reason: `${name} is as it should be`, reading, number };
  const reason = `${name} is ${reading || 'empty'}${status ? '' : ', which matches no status'}`;
  return { status: status ?? 'DOWN', reason, reading, number };
}

/** The names of the device's running processes, in lower case. */
export async function readProcesses({ session, wording }: Agent): Promise<string[]> {
  const { rows, partial } = await session.table([HR_SW_RUN_NAME, HR_SW_RUN_STATUS], WALK_LIMITS);
  // A process that is not in part of the table may be in the rest.
  if (partial) throw partial;
  return rows.flatMap(({ cells: [name, status] }) =>
    name && status?.value !== INVALID ? wording.text(name).toLowerCase() : [],
  );
}

export function judgeProcess(wanted: string, running: readonly string[]): Finding {
  if (running.length === 0)
    return { status: 'UNKNOWN', reason: 'the device does not show its processes (hrSWRunTable)' };
  const lower = wanted.toLowerCase();
  const spellings = [lower, `${lower}.exe`, lower.slice(0, CUT_LENGTH)];
  const number = running.filter((name) => spellings.includes(name)).length;
  const reading = `${number} running`;
  if (number === 0) return { status: 'DOWN', reason: `no process is named ${wanted}`, reading, number };
  return { status: 'UP', reason: `${wanted} is running`, reading, number };
}
