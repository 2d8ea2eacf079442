import type { Oid } from '../codec/types.js';
import { labelsText, rangesText, type Definition, type DefinitionKind, type IndexPart } from './definition.js';

/** All that is known of a definition, as text for people. It is safe to send as JSON. */
export interface MibDetails {
  module: string;
  name: string;
  oid: Oid;
  kind: DefinitionKind;
  /** The arcs by which the OID that was asked about goes past the definition. */
  instance?: string;
  /** `DisplayString (OctetString)` */
  syntax?: string;
  hint?: string;
  range?: string;
  size?: string;
  /** `up(1)`, `down(2)`, ... */
  labels?: string[];
  units?: string;
  default?: string;
  access?: string;
  status?: string;
  /** The index of a table, row or column, with `IMPLIED` before a name where it applies. */
  index?: string[];
  augments?: string;
  objects?: string[];
  description?: string;
}

/** Takes off the indentation that the text had in its file. */
function unindented(text: string): string {
  const [first = '', ...rest] = text.split('\n').map((line) => line.replaceAll('\t', '        ').trimEnd());
  const indent = rest.reduce((least, line) => (line ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return [first, ...rest.map((line) => line.slice(indent))].join('\n').trim();
}

export function detailsOf(definition: Definition, suffix: string, index?: readonly IndexPart[]): MibDetails {
  const { module, name, oid, kind, syntax, units, access, status, augments, objects, description } = definition;
  const written = syntax?.name ?? syntax?.base ?? '';
  const isBase = written.replace(/ |32$/g, '').toLowerCase() === syntax?.base.replace(/32$/, '').toLowerCase();
  return {
    module,
    name,
    oid,
    kind,
    instance: suffix || undefined,
    syntax: syntax && (isBase ? written : `${written} (${syntax.base})`),
    hint: syntax?.hint,
    range: syntax?.ranges && rangesText(syntax.ranges),
    size: syntax?.sizes && rangesText(syntax.sizes),
    labels: syntax?.labels && labelsText(syntax.labels),
    units,
    default: definition.defaultValue,
    access,
    status,
    index: index?.map((part) => (part.implied ? `IMPLIED ${part.name}` : part.name)),
    augments,
    objects: objects && [...objects],
    description: description && unindented(description),
  };
}
