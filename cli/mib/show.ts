import { qualifiedName, type Mib } from '../../snmp/mib/index.js';

const KEY_WIDTH = 13;
const CHILDREN_LISTED = 40;

function childNames(mib: Mib, oid: string): string | undefined {
  const names = mib.children(oid).map(({ name }) => name);
  const unlisted = names.length - CHILDREN_LISTED;
  return names.slice(0, CHILDREN_LISTED).join(', ') + (unlisted > 0 ? ` and ${unlisted} more` : '') || undefined;
}

/** The lines of `icms mib show` for one name or OID. Throws a MibError when it cannot be resolved. */
export function showLines(mib: Mib, typed: string): string[] {
  const oid = mib.resolve(typed);
  // Several modules can name one OID; the one that was asked for is the one to show.
  const named = mib.find(typed.trim().split('.')[0] ?? '');
  const closest = mib.describe(oid).definition;
  const details = mib.details(oid, named && named.oid === closest?.oid ? named : closest);
  if (!details) return [oid];

  const others = mib.namesakes(details.name).filter((other) => other.oid !== details.oid);
  const decoded = mib.indexValues(oid)?.map(({ name, text }) => `${name}=${text}`);
  const facts = {
    OID: oid,
    kind: details.kind,
    syntax: details.syntax,
    hint: details.hint,
    range: details.range,
    size: details.size,
    labels: details.labels?.join(', '),
    units: details.units,
    default: details.default,
    access: details.access,
    status: details.status,
    index: details.index?.join(', '),
    augments: details.augments,
    instance: details.instance && (decoded?.join(', ') ?? details.instance),
    objects: details.objects?.join(', '),
    children: details.instance ? undefined : childNames(mib, oid),
    'same name': others.map((other) => `${qualifiedName(other)} (${other.oid})`).join(', '),
    description: details.description,
  };
  const lines = Object.entries(facts).flatMap(([key, text]) =>
    (text ? text.split('\n') : []).map((line, row) => `  ${(row === 0 ? `${key}:` : '').padEnd(KEY_WIDTH)}${line}`),
  );
  const title = `${details.module}::${details.name}${details.instance ? `.${details.instance}` : ''}`;
  return [title, ...lines.map((line) => line.trimEnd())];
}
