import type { Catalog } from '../catalog.js';
import type { Syntax } from '../definition.js';
import { CORE } from './core.js';
import { EQUIPMENT } from './equipment.js';
import { HOSTS } from './hosts.js';
import { NETWORK } from './network.js';
import { OutlineReader } from './outline.js';

export interface BuiltIns {
  readonly catalog: Catalog;
  /** The SMI's types and the standard textual conventions, by name. */
  readonly types: ReadonlyMap<string, Syntax>;
  readonly modules: ReadonlySet<string>;
}

let read: BuiltIns | undefined;

export function builtIns(): BuiltIns {
  return (read ??= new OutlineReader([CORE, NETWORK, HOSTS, EQUIPMENT]));
}
