import { type Action, type Flag, flagsOf, isProblem, STATUSES, type TokenState } from '../../protocol/state.js';
import {
  type AgentRequest,
  type Change,
  Scalars,
  StatusError,
  type Subtree,
  Table,
  Value,
} from '../../snmp/agent/index.js';
import type { SnmpValue } from '../../snmp/codec/types.js';
import type { Identity } from '../core.js';
import { VERSION } from '../version.js';
import { type IcmsOids, statusValue, timeValue, TokenColumn } from './icms-mib.js';
import type { Managers } from './managers.js';
import type { TokenRow, TokenRows } from './token-rows.js';

const Control = { start: 1, stop: 2, ready: 3, unavailable: 4 } as const;
const FLAG_BITS: Readonly<Record<Flag, number>> = { acknowledged: 0x80, maintenance: 0x40, flapping: 0x20, idle: 0x10 };

export function actionOf({ value }: SnmpValue): Action {
  return value === Control.start ? 'START' : 'STOP';
}

function control(managers: Managers, token: TokenState, action: Action, request: AgentRequest): Change {
  if (!token.actions.includes(action)) throw new StatusError('inconsistentValue');
  const run = (command: Action) => (): Promise<void> => managers.run(request, `${command} ${token.token}`);
  if (token.status === 'UNKNOWN' || token.status === 'UNREACHABLE') return { commit: run(action) };
  const restoring = token.status === 'STOPPED' ? 'STOP' : 'START';
  if (restoring === action) return { commit: run(action), undo: () => undefined };
  return token.actions.includes(restoring) ? { commit: run(action), undo: run(restoring) } : { commit: run(action) };
}

export function daemonScalars(oids: IcmsOids, { kind, name, member }: Identity, rows: TokenRows): Subtree[] {
  const perStatus = STATUSES.map((status, at) => [at + 4, () => Value.gauge(rows.byStatus.get(status) ?? 0)] as const);
  return [
    new Scalars(oids.daemon, {
      1: () => Value.integer(kind === 'cmsd' ? 1 : 2),
      2: () => Value.text(name),
      3: () => Value.text(member ?? ''),
      4: () => Value.text(VERSION),
    }),
    new Scalars(oids.counts, {
      1: () => Value.gauge(rows.sites.byIndex.size),
      2: () => Value.gauge(rows.total.tokens),
      3: () => Value.gauge(rows.total.problems),
      ...Object.fromEntries(perStatus),
    }),
  ];
}

export function siteTable(oids: IcmsOids, rows: TokenRows): Subtree {
  return new Table<TokenState>({
    entry: oids.siteEntry,
    rows: rows.sites,
    columns: {
      2: ({ token }) => Value.text(token),
      3: ({ status }) => statusValue(status),
      4: ({ since }) => timeValue(since),
      5: ({ reason }) => Value.text(reason),
      6: ({ token }) => Value.gauge(rows.tallyOf(token).tokens),
      7: ({ token }) => Value.gauge(rows.tallyOf(token).problems),
    },
  });
}

export function tokenTable(oids: IcmsOids, rows: TokenRows, managers: Managers): Subtree {
  const flags = (token: TokenState): number => flagsOf(token).reduce((bits, flag) => bits | FLAG_BITS[flag], 0);
  return new Table<TokenRow>({
    entry: oids.tokenEntry,
    rows: rows.tokens,
    columns: {
      [TokenColumn.name]: ({ token }) => Value.text(token.token),
      [TokenColumn.status]: ({ token }) => statusValue(token.status),
      [TokenColumn.since]: ({ token }) => timeValue(token.since),
      [TokenColumn.reason]: ({ token }) => Value.text(token.reason),
      [TokenColumn.description]: ({ token }) => Value.text(token.description),
      [TokenColumn.previous]: ({ token }) => statusValue(token.previous ?? 'UNKNOWN'),
      [TokenColumn.cause]: ({ token }) => Value.text(token.cause ?? ''),
      [TokenColumn.problem]: ({ token }) => Value.integer(isProblem(token) ? 1 : 2),
      [TokenColumn.flags]: ({ token }) => Value.string(Uint8Array.of(flags(token))),
      [TokenColumn.control]: {
        read: ({ token }) => Value.integer(token.actions.length > 0 ? Control.ready : Control.unavailable),
        accepts: { type: 'Integer', oneOf: [Control.start, Control.stop] },
        write: ({ token }, value, request) => control(managers, token, actionOf(value), request),
      },
    },
  });
}
