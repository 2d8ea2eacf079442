import type { Varbind } from '../../snmp/codec/types.js';
import { isException } from '../../snmp/codec/varbinds.js';
import { isValueType } from '../../snmp/mib/index.js';
import { reportRefusal } from './failure-output.js';
import type { Tool } from './tool.js';

/** SNMPv1 has no exceptions: there, what is missing is an error. */
async function printAnswers(tool: Tool, answers: readonly Varbind[]): Promise<void> {
  const missing = tool.credentials.version === '1' ? answers.filter((answer) => isException(answer)) : [];
  await tool.print(answers.filter((answer) => !missing.includes(answer)));
  for (const { oid } of missing) reportRefusal('noSuchName', tool.name(oid));
}

export async function get(tool: Tool, names: readonly string[]): Promise<void> {
  const oids = names.map((name) => tool.resolve(name));
  await printAnswers(tool, await tool.session().get(oids));
}

export async function getNext(tool: Tool, names: readonly string[]): Promise<void> {
  const oids = names.map((name) => tool.resolve(name));
  await printAnswers(tool, await tool.session().getNext(oids));
}

/** A lone OID and value need no `=` between them. */
export async function set(tool: Tool, operands: readonly string[]): Promise<void> {
  const [name = '', second = ''] = operands;
  const isPair = operands.length === 2 && second !== '=' && !isValueType(second);
  const checked = !tool.flags.I?.some((letters) => letters.includes('r'));
  const varbinds = tool.varbinds(isPair ? [name, '=', second] : operands, checked);
  await tool.print(await tool.session().set(varbinds));
}
