import type { Pdu } from '../codec/pdu.js';
import { ErrorStatus } from '../codec/tags.js';
import type { Varbind } from '../codec/types.js';
import { encodeVarbinds, isException } from '../codec/varbinds.js';
import type { AgentRequest } from './request.js';
import { StatusError, type StatusName } from './subtree.js';

export type Reply = Pick<Pdu, 'errorStatus' | 'errorIndex' | 'varbinds'>;

/** RFC 3584, 4.4. */
const V1_STATUS: Readonly<Record<StatusName, StatusName>> = {
  tooBig: 'tooBig',
  noSuchName: 'noSuchName',
  badValue: 'badValue',
  readOnly: 'noSuchName',
  genErr: 'genErr',
  wrongValue: 'badValue',
  wrongEncoding: 'badValue',
  wrongType: 'badValue',
  wrongLength: 'badValue',
  inconsistentValue: 'badValue',
  noAccess: 'noSuchName',
  notWritable: 'noSuchName',
  noCreation: 'noSuchName',
  inconsistentName: 'noSuchName',
  authorizationError: 'noSuchName',
  resourceUnavailable: 'genErr',
  commitFailed: 'genErr',
  undoFailed: 'genErr',
};

/** Cuts a GetBulk to the room there is. Throws a StatusError for what the request's version or size cannot carry. */
export function dataReply(request: AgentRequest, varbinds: Iterable<Varbind>): Reply {
  const parts: Buffer[] = [];
  let size = 0;
  for (const varbind of varbinds) {
    if (request.version === '1' && (isException(varbind) || varbind.type === 'Counter64')) {
      throw new StatusError('noSuchName', request.varbinds[parts.length]?.oid);
    }
    const part = encodeVarbinds([varbind]);
    size += part.length;
    // An empty reply to a GetBulk would have a walk ask the same again for ever.
    if (size > request.room && request.type === 'GetBulk' && parts.length > 0) break;
    if (size > request.room) throw new StatusError('tooBig');
    parts.push(part);
  }
  return { varbinds: Buffer.concat(parts) };
}

/** `echo` is the request's own varbinds, as they came. */
export function errorReply(
  { version, varbinds, room }: Pick<AgentRequest, 'version' | 'varbinds' | 'room'>,
  { status, oid }: StatusError,
  echo: Uint8Array,
): Reply {
  if (status === 'tooBig' || echo.length > room) {
    return { errorStatus: ErrorStatus.tooBig, varbinds: version === '1' && echo.length <= room ? echo : [] };
  }
  const general = status === 'undoFailed' || status === 'authorizationError';
  const position = varbinds.findIndex((varbind) => varbind.oid === oid);
  return {
    errorStatus: ErrorStatus[version === '1' ? V1_STATUS[status] : status],
    errorIndex: general || varbinds.length === 0 ? 0 : Math.max(position, 0) + 1,
    varbinds: echo,
  };
}
