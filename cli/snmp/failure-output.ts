import type { SnmpError } from '../../snmp/manager/error.js';
import { printError } from '../mib/terminal.js';

/** Net-SNMP's exit codes. */
export const NO_ANSWER: number = 1;
export const REFUSED: number = 2;

const MEANINGS: Record<string, string> = {
  tooBig: 'the answer would not fit in one message',
  noSuchName: 'the agent has no such object, or will not let it be set',
  badValue: 'the value has the wrong type or length',
  readOnly: 'the object is read-only',
  genErr: 'the agent failed, and does not say why',
  noAccess: 'these credentials may not do that',
  wrongType: 'the object has another type',
  wrongLength: 'the value is too long or too short',
  wrongEncoding: 'the agent cannot decode the value',
  wrongValue: 'the object never takes this value',
  noCreation: 'there is no such row, and it cannot be created',
  inconsistentValue: 'the object cannot take this value now',
  resourceUnavailable: 'the agent lacks the resources',
  commitFailed: 'the change failed, and was undone',
  undoFailed: 'the change failed, and could not be undone',
  authorizationError: 'these credentials have no access',
  notWritable: 'the object cannot be written',
  inconsistentName: 'the row cannot be created now',
};

/** Reports an error status from the agent, in the shape that Net-SNMP does. */
export function reportRefusal(status: string, object: string | undefined): void {
  const meaning = MEANINGS[status];
  const failed = object === undefined ? [] : [`Failed object: ${object}`];
  printError(['Error in packet.', `Reason: ${status}${meaning ? ` (${meaning})` : ''}`, ...failed, '']);
  process.exitCode = REFUSED;
}

export function reportTimeout(agent: string, error: SnmpError, isV3: boolean): void {
  const silence = isV3 ? '' : 'Check the address, and the community: an agent ignores a wrong one.';
  printError([`Timeout: No Response from ${agent}.`, error.alive || isV3 ? error.message : silence]);
  process.exitCode = NO_ANSWER;
}
