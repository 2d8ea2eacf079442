import type { Oid } from '../codec/types.js';

/** What a syntax comes down to once its textual conventions are followed. Unsigned32 is Gauge32 on the wire. */
export type BaseType =
  | 'Integer'
  | 'Counter32'
  | 'Gauge32'
  | 'TimeTicks'
  | 'Counter64'
  | 'OctetString'
  | 'Bits'
  | 'Opaque'
  | 'ObjectIdentifier'
  | 'IpAddress'
  | 'NetworkAddress';

export interface Range {
  min: bigint;
  max: bigint;
}

export interface Syntax {
  base: BaseType;
  /** The type as the MIB writes it: `DisplayString`, `INTEGER`. */
  name?: string;
  /** A DISPLAY-HINT (RFC 2579). */
  hint?: string;
  /** The labels of an enumeration, or of the positions in BITS. */
  labels?: ReadonlyMap<number, string>;
  ranges?: readonly Range[];
  sizes?: readonly Range[];
}

/** As much of an index object as it takes to encode it. */
export interface IndexShape {
  /** Absent when the MIB that defines the object is missing. */
  syntax?: Syntax;
  implied?: boolean;
}

export interface IndexPart extends IndexShape {
  name: string;
}

export type DefinitionKind = 'node' | 'scalar' | 'table' | 'row' | 'column' | 'notification' | 'group' | 'compliance';

/** One named place in the OID tree. */
export interface Definition {
  module: string;
  name: string;
  oid: Oid;
  kind: DefinitionKind;
  syntax?: Syntax;
  access?: string;
  status?: string;
  units?: string;
  description?: string;
  defaultValue?: string;
  /** On a row; one that augments another has the other's index. */
  index?: readonly IndexPart[];
  augments?: string;
  /** What a notification carries, or a group holds. */
  objects?: readonly string[];
}

export type MibErrorCode = 'unknown-name' | 'ambiguous-name' | 'bad-oid' | 'bad-value' | 'unreadable';

/** A name, OID, value or folder from the user that cannot be used. The message says why. */
export class MibError extends Error {
  override readonly name: string = 'MibError';

  constructor(
    readonly code: MibErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function qualifiedName(definition: Definition): string {
  return `${definition.module}::${definition.name}`;
}

export function parentOid(oid: Oid): Oid {
  return oid.slice(0, Math.max(0, oid.lastIndexOf('.')));
}

/** The number behind a label. Case counts only where two labels differ by nothing else. */
export function labelNumber(syntax: Syntax | undefined, label: string): number | undefined {
  const labels = [...(syntax?.labels ?? [])];
  const lower = label.toLowerCase();
  return (labels.find(([, known]) => known === label) ??
    labels.find(([, known]) => known.toLowerCase() === lower))?.[0];
}

export function isOctets(base: BaseType): boolean {
  return base === 'OctetString' || base === 'Bits' || base === 'Opaque';
}

export function withinRanges(value: bigint, ranges: readonly Range[] | undefined): boolean {
  return !ranges?.length || ranges.some(({ min, max }) => value >= min && value <= max);
}

export function rangesText(ranges: readonly Range[]): string {
  return ranges.map(({ min, max }) => (min === max ? `${min}` : `${min}..${max}`)).join(' | ');
}

export function labelsText(labels: ReadonlyMap<number, string>): string[] {
  return [...labels].map(([number, label]) => `${label}(${number})`);
}
