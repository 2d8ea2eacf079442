import type { Network } from '../../daemon/access/network.js';
import type { Core } from '../../daemon/core.js';
import type { Credentials, Varbind } from '../../snmp/codec/types.js';
import { type Notification, SNMP_TRAPS } from '../../snmp/manager/notification.js';
import type { Fleet, Listing } from '../fleet.js';
import type { Mibs } from '../mibs.js';
import type { Alarms } from './alarms.js';
import type { Drops } from './drops.js';
import { fingerprintOf, type Informs } from './informs.js';
import type { StormGuard } from './storm-guard.js';
import { TrapReader } from './trap-reader.js';

const AUTHENTICATION_FAILURE = `${SNMP_TRAPS}.5`;
/** Of the devices that share one address, only so many are considered, so that a trap's cost is bounded. */
const MOST_NAMESAKES = 16;
const MOST_SOURCES_JUDGED = 10_000;

export const QUEUE_FULL: string = "the journal's queue is full, and the noisiest sources give way";

export interface IntakeParts {
  core: Core;
  fleet: Fleet;
  mibs: Mibs;
  alarms: Alarms;
  informs: Informs;
  guard: StormGuard;
  drops: Drops;
}

/** Takes one accepted notification to the journal, the poller and the alarms. It runs for every trap of a storm. */
export class Intake {
  kept: number = 0;
  malformed: number = 0;
  strangers: number = 0;
  private reader: TrapReader | undefined;
  private secrets: readonly Credentials[] = [];
  private forwarders: readonly Network[] = [];
  private readonly forwarderVerdicts: Map<string, boolean> = new Map();

  constructor(private readonly parts: IntakeParts) {}

  configure(secrets: readonly Credentials[], forwarders: readonly Network[]): void {
    this.secrets = secrets;
    this.forwarders = forwarders;
    this.reader = undefined;
    this.forwarderVerdicts.clear();
  }

  take(notification: Notification): void {
    const { informs } = this.parts;
    const time = Date.now();
    if (notification.kind === 'trap') return void this.record(notification, time);
    const fingerprint = fingerprintOf(notification);
    if (!informs.isRepeat(fingerprint)) {
      if (!this.record(notification, time)) return;
      informs.remember(fingerprint, time);
    }
    informs.acknowledgeWhenSafe(notification);
  }

  /** False when the journal had no room. */
  private record(notification: Notification, time: number): boolean {
    const { core, fleet, mibs, alarms, guard, drops } = this.parts;
    const { source, trapOid } = notification;
    if (this.reader?.mib !== mibs.current) this.reader = new TrapReader(mibs.current, this.secrets);
    const from = this.originOf(notification);
    const listings = candidates(fleet.at(from), notification.sourcePort);
    const { text, data, varbinds } = this.reader.read(notification, from, listings[0]?.config.charset);
    const sender = listings.length > 1 ? likeliest(listings, notification, varbinds) : listings[0];
    const changes = sender && alarms.changesFor(sender, trapOid, varbinds);
    const part = (sender && fleet.tokenConcerned(sender, varbinds)) ?? changes?.[0]?.token;
    const kept = core.journal.append({
      time,
      kind: 'trap',
      token: part ?? sender?.token ?? core.identity.name,
      text,
      data,
    });
    if (kept) {
      this.kept++;
      if (!sender) this.strangers++;
      if (notification.malformed !== undefined) this.malformed++;
      guard.noteQueued(source, text.length + data.length);
    } else drops.count('queue-full', source, QUEUE_FULL);
    if (changes) alarms.apply(changes, time);
    // A poll with the wrong community draws this trap, which must not draw the next poll.
    if (trapOid !== AUTHENTICATION_FAILURE) for (const listing of listings) fleet.pollSoon(listing);
    return kept;
  }

  /** Anyone can write any address into a trap, so only a listed forwarder is believed. */
  private originOf({ source, trapAddress, v1 }: Notification): string {
    const claimed = trapAddress ?? v1?.agentAddress;
    if (!claimed || claimed === '0.0.0.0' || this.forwarders.length === 0) return source;
    let believed = this.forwarderVerdicts.get(source);
    if (believed === undefined) {
      believed = this.forwarders.some((network) => network.contains(source));
      if (this.forwarderVerdicts.size < MOST_SOURCES_JUDGED) this.forwarderVerdicts.set(source, believed);
    }
    return believed ? claimed : source;
  }
}

/** Of the agents at one address, the one whose own port sent the trap; failing that, the first few. */
function candidates(listings: readonly Listing[], sourcePort: number): readonly Listing[] {
  if (listings.length < 2) return listings;
  const exact = listings.filter(({ config }) => config.address.port === sourcePort);
  return (exact.length > 0 ? exact : listings).slice(0, MOST_NAMESAKES);
}

/** The one whose credentials the trap has, and whose part it names; else the first. */
function likeliest(
  listings: readonly Listing[],
  { credentials }: Notification,
  varbinds: Varbind[],
): Listing | undefined {
  const own = listings.filter(({ config }) => config.credentials === credentials);
  const choice = own.length > 0 ? own : listings;
  return choice.find(({ device }) => device?.tokenConcerned(varbinds)) ?? choice[0];
}
