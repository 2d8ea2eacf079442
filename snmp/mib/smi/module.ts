import type { DefinitionKind, Range } from '../definition.js';

/** A type as written, before the name that it refines has been looked up. */
export interface TypeText {
  /** `INTEGER`, `OCTET STRING`, `DisplayString`, `SEQUENCE OF`, ... */
  name: string;
  labels?: Map<number, string>;
  ranges?: Range[];
  sizes?: Range[];
}

export interface TypeAssignment {
  type: TypeText;
  hint?: string;
}

/** An OID as written: arcs under a named parent, or under the root when there is none. */
export interface Placement {
  parent?: string;
  arcs: number[];
}

export interface Clauses {
  type?: TypeText;
  hint?: string;
  access?: string;
  status?: string;
  units?: string;
  description?: string;
  defaultValue?: string;
  index?: { name: string; implied: boolean }[];
  augments?: string;
  objects?: string[];
  enterprise?: Placement;
  lastUpdated?: string;
}

export interface ValueAssignment {
  name: string;
  line: number;
  /** Every OBJECT-TYPE is a `scalar` until its place in the tree is known. */
  kind: DefinitionKind;
  placement: Placement;
  clauses: Clauses;
  /** Named only in passing, as `org` is in `{ iso org(3) 6 }`. */
  implicit?: boolean;
}

export interface ParsedModule {
  name: string;
  line: number;
  /** LAST-UPDATED as `YYYYMMDDhhmm`; empty in SMIv1. */
  updated: string;
  imports: Map<string, { module: string; line: number }>;
  types: Map<string, TypeAssignment>;
  values: ValueAssignment[];
}

export interface TextProblem {
  /** After an error something was left out; after a warning nothing was. */
  severity: 'error' | 'warning';
  line: number;
  message: string;
}

export interface ParsedText {
  modules: ParsedModule[];
  problems: TextProblem[];
}
