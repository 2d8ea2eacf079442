import type { AuthProtocol, Oid, PrivProtocol, SnmpValue, UserCredentials } from '../codec/types.js';
import type { UsmStats } from '../usm/engine.js';
import type { SnmpAgent } from './agent.js';
import type { Refusal } from './options.js';
import { Rows } from './rows.js';
import { RowStatus } from './row-status.js';
import { Scalars } from './scalars.js';
import type { Subtree } from './subtree.js';
import { Table } from './table.js';
import { Value } from './values.js';

const AUTH = '1.3.6.1.6.3.10.1.1';
const PRIV = '1.3.6.1.6.3.10.1.2';
const NONE = '0.0';
/** Layers 4 and 7: a host that offers an application. */
const APPLICATION_HOST = 72;
const READ_ONLY_STORAGE = 5;

const AUTH_OIDS: Readonly<Record<AuthProtocol, Oid>> = {
  md5: `${AUTH}.2`,
  sha: `${AUTH}.3`,
  sha224: `${AUTH}.4`,
  sha256: `${AUTH}.5`,
  sha384: `${AUTH}.6`,
  sha512: `${AUTH}.7`,
};

/** The longer AES keys have no standard OIDs; these are the ones that their makers gave them. */
const PRIV_OIDS: Readonly<Record<PrivProtocol, Oid>> = {
  des: `${PRIV}.2`,
  '3des': `${PRIV}.3`,
  aes: `${PRIV}.4`,
  aes192: '1.3.6.1.4.1.14832.1.3',
  aes256: '1.3.6.1.4.1.14832.1.4',
  aes192c: '1.3.6.1.4.1.9.12.6.1.1',
  aes256c: '1.3.6.1.4.1.9.12.6.1.2',
};

export interface SystemFacts {
  description: string;
  objectId?: Oid | undefined;
  name?: string | undefined;
  contact?: string | undefined;
  location?: string | undefined;
}

function userTable(agent: SnmpAgent): Subtree {
  let listed: readonly UserCredentials[] | undefined;
  let current = new Rows<UserCredentials>(['string', 'string']);
  const rows = (): Rows<UserCredentials> => {
    if (listed === agent.users) return current;
    [listed, current] = [agent.users, new Rows(['string', 'string'])];
    for (const user of listed.toReversed()) current.set([agent.engine.id, user.user], user);
    return current;
  };
  // RFC 3414: keys, and the objects that change them, always read as empty.
  const empty = (): SnmpValue => Value.string('');
  return new Table<UserCredentials>({
    entry: '1.3.6.1.6.3.15.1.2.2.1',
    rows: { get: (key) => rows().get(key), after: (key) => rows().after(key), decode: (key) => rows().decode(key) },
    columns: {
      3: ({ user }) => Value.string(user),
      4: () => Value.oid(NONE),
      5: ({ auth }) => Value.oid(auth ? AUTH_OIDS[auth] : `${AUTH}.1`),
      6: empty,
      7: empty,
      8: ({ priv }) => Value.oid(priv ? PRIV_OIDS[priv] : `${PRIV}.1`),
      9: empty,
      10: empty,
      11: empty,
      12: () => Value.integer(READ_ONLY_STORAGE),
      13: () => Value.integer(RowStatus.active),
    },
  });
}

/** The system and snmp groups, the engine, its statistics and usmUserTable, all read-only. */
export function standardObjects(agent: SnmpAgent, system: SystemFacts): Subtree[] {
  const { engine } = agent;
  const refused = (reason: Refusal) => () => Value.counter(agent.refusals[reason] ?? 0);
  const usm = (name: keyof UsmStats) => () => Value.counter(engine.stats[name]);
  return [
    new Scalars('1.3.6.1.2.1.1', {
      1: () => Value.text(system.description),
      2: () => Value.oid(system.objectId ?? NONE),
      3: () => Value.ticks(agent.uptime),
      4: () => Value.text(system.contact ?? ''),
      5: () => Value.text(system.name ?? ''),
      6: () => Value.text(system.location ?? ''),
      7: () => Value.integer(APPLICATION_HOST),
      8: () => Value.ticks(0),
    }),
    new Scalars('1.3.6.1.2.1.11', {
      1: () => Value.counter(agent.received),
      3: refused('unknown-version'),
      4: refused('wrong-community'),
      5: refused('not-allowed'),
      6: refused('malformed'),
      30: () => Value.integer(agent.authenticationTraps.length > 0 ? 1 : 2),
      31: refused('overloaded'),
      32: () => Value.counter(agent.unanswered),
    }),
    new Scalars('1.3.6.1.6.3.10.2.1', {
      1: () => Value.string(engine.id),
      2: () => Value.integer(engine.boots),
      3: () => Value.integer(engine.time),
      4: () => Value.integer(agent.maxMessageSize),
    }),
    new Scalars('1.3.6.1.6.3.11.2.1', { 3: refused('wrong-pdu-type') }),
    new Scalars('1.3.6.1.6.3.12.1', { 5: usm('unknownContexts') }),
    new Scalars('1.3.6.1.6.3.15.1.1', {
      1: usm('unsupportedSecLevels'),
      2: usm('notInTimeWindows'),
      3: usm('unknownUserNames'),
      4: usm('unknownEngineIds'),
      5: usm('wrongDigests'),
      6: usm('decryptionErrors'),
    }),
    userTable(agent),
  ];
}
