import type { Pattern } from '../protocol/pattern.js';
import type { TokenState } from '../protocol/state.js';
import type { Varbind } from '../snmp/index.js';

/** What a fresh look at a parent found. */
export interface ParentReport {
  answering: boolean;
  /** For how long it has answered without a break; Infinity if it never failed. */
  steadyMs: number;
  /** That break was a confirmed outage, so what is behind it may need time to come back. */
  recovered?: boolean | undefined;
  /** The token at fault when it does not answer: its own, or that of a device further up. */
  cause?: string | undefined;
}

/** Which devices and groups are this cmsd's. Alone it has all; in a pool it shares them with the other members. */
export interface Ownership {
  /** Asked at each commit. Between commits, a pool calls the fleet's `takeUp` and `giveUp`. */
  owns(name: string): boolean;
  /** Asked just before START, STOP and SET. */
  mayAct(name: string): boolean | Promise<boolean>;
  /** For a parent that is not ours. Its owner gets the answer from the device's `vouch`. */
  askParent(name: string): Promise<ParentReport>;
  /** There is reason to poll a device that is not ours. */
  pollElsewhere(name: string): void;
  /** A device of ours may have other parts than before. */
  noteDiscovery?(name: string): void;
  /** The part of a device that is not ours that a trap's varbinds are about. */
  tokenConcerned?(device: string, varbinds: readonly Varbind[]): string | undefined;
  /** The tokens of other members that match, for groups. */
  foreign?(pattern: Pattern): Iterable<TokenState>;
}

export const OWNS_ALL: Ownership = {
  owns: () => true,
  mayAct: () => true,
  // With nobody to ask, a silent child answers for itself.
  askParent: () => Promise.resolve({ answering: true, steadyMs: Infinity }),
  pollElsewhere: () => undefined,
};
