import { isUtf8 } from 'node:buffer';
import { safeJson } from '../../protocol/escape.js';
import type { TokenState } from '../../protocol/state.js';
import { type AgentRequest, type Change, StatusError, type Subtree, Table, Value } from '../../snmp/agent/index.js';
import type { SnmpValue } from '../../snmp/codec/types.js';
import type { IndexValue } from '../../snmp/mib/table-index.js';
import { type IcmsOids, timeValue } from './icms-mib.js';
import type { Managers } from './managers.js';
import type { TokenRows } from './token-rows.js';

const Column = { name: 1, seconds: 2, note: 3, until: 4, user: 5, status: 6 } as const;
const DEFAULT_SECONDS = 3600;
const LONGEST_SECONDS = 366 * 86_400;

interface Terms {
  seconds: number;
  note: string;
}

function termsOf({ maintenance }: TokenState): Terms | undefined {
  return (
    maintenance && { seconds: Math.max(1, Math.ceil((maintenance.until - Date.now()) / 1000)), note: maintenance.note }
  );
}

function noteOf(given: SnmpValue | undefined): string {
  if (given?.type !== 'OctetString') return '';
  if (!isUtf8(given.value)) throw new StatusError('wrongValue');
  return Buffer.from(given.value).toString();
}

/** One row for each token in maintenance, however that began. Creating and destroying rows is MAINT. */
export function maintenanceTable(oids: IcmsOids, rows: TokenRows, managers: Managers): Subtree {
  const tokenAt = ([index]: IndexValue[]): TokenState | undefined => rows.tokens.byIndex.get(String(index))?.token;

  /** `terms` is asked at the commit, so that it builds on what the same SET has changed already. */
  function change(
    token: TokenState,
    request: AgentRequest,
    terms: (now: Terms | undefined) => Terms | undefined,
  ): Change {
    const maintain = (wanted: Terms | undefined): Promise<void> => {
      const argument = wanted ? `${wanted.seconds}s ${wanted.note && safeJson(wanted.note)}` : 'OFF';
      return managers.run(request, `MAINT ${token.token} ${argument}`.trim());
    };
    const before = termsOf(token);
    return { commit: () => maintain(terms(termsOf(token))), undo: () => maintain(before) };
  }

  return new Table<TokenState>({
    entry: oids.maintenanceEntry,
    rows: rows.maintained,
    columns: {
      [Column.name]: ({ token }) => Value.text(token),
      [Column.seconds]: {
        read: (token) => Value.integer(Math.min(termsOf(token)?.seconds ?? 1, LONGEST_SECONDS)),
        accepts: { type: 'Integer', range: [1, LONGEST_SECONDS] },
        initial: Value.integer(DEFAULT_SECONDS),
        write: (token, { value }, request) =>
          change(token, request, (now) => ({ seconds: Number(value), note: now?.note ?? '' })),
      },
      [Column.note]: {
        read: ({ maintenance }) => Value.text(maintenance?.note ?? ''),
        accepts: { type: 'OctetString', size: [0, 255] },
        initial: Value.string(''),
        write(token, value, request) {
          const note = noteOf(value);
          return change(token, request, (now) => now && { ...now, note });
        },
      },
      [Column.until]: ({ maintenance }) => maintenance && timeValue(maintenance.until),
      [Column.user]: ({ maintenance }) => maintenance && Value.text(maintenance.user),
    },
    rowStatus: {
      column: Column.status,
      canCreate: (index) => tokenAt(index) !== undefined,
      create(index, values, request) {
        const token = tokenAt(index);
        if (!token) throw new StatusError('inconsistentName');
        const terms = { seconds: Number(values.get(Column.seconds)?.value), note: noteOf(values.get(Column.note)) };
        return change(token, request, () => terms);
      },
      destroy: (_index, token, request) => change(token, request, () => undefined),
    },
  });
}
