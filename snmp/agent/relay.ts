import { compareOids, isOid } from '../codec/oid.js';
import { ErrorStatus, Tag } from '../codec/tags.js';
import type { Oid, SnmpVersion, Varbind } from '../codec/types.js';
import { encodeVarbinds } from '../codec/varbinds.js';
import { SnmpError } from '../manager/error.js';
import type { Session, SessionOptions } from '../manager/types.js';
import type { AgentRequest } from './request.js';
import { fromNumber } from './snmprec-value.js';
import { StatusError, type StatusName } from './subtree.js';

const MOST_REPETITIONS = 50;
/** A GETBULK that is acted out by GETNEXT stops after this long, well inside a manager's usual wait. */
const STEPPING_MS = 300;
const MOST_SKIPS = 100_000;
const LAST_ARC = 0xffff_ffff;

/** What a v1 device's refusal of a SET means to a later version. */
const FROM_V1: Partial<Record<StatusName, StatusName>> = {
  noSuchName: 'noAccess',
  badValue: 'wrongValue',
  readOnly: 'notWritable',
};

/** A relay heeds the session's own limits on GETBULK. */
export type RelayedDevice = { version: SnmpVersion } & Pick<SessionOptions, 'bulk' | 'maxRepetitions'>;

function ended(oid: Oid): Varbind {
  return { oid, type: 'EndOfMibView', value: null };
}

/** Passes on what the device sent, even where that breaks the rules of its type. */
function asSent(varbind: Varbind, asked: Oid | undefined): Varbind {
  // The session's stand-in for an object on which the device failed.
  if (varbind.type === 'Invalid' && varbind.tag === Tag.Null) throw new StatusError('genErr', asked);
  if (!isOid(varbind.oid) || (varbind.type === 'ObjectIdentifier' && !isOid(varbind.value))) {
    throw new StatusError('genErr', asked);
  }
  switch (varbind.type) {
    case 'Integer':
    case 'Counter32':
    case 'Gauge32':
    case 'TimeTicks':
      return varbind.value === (varbind.value | 0)
        ? varbind
        : { ...fromNumber(Tag[varbind.type], BigInt(varbind.value)), oid: varbind.oid };
    default:
      return varbind;
  }
}

/** Carries one request to a device, translating between their versions (RFC 3584, 4.3) and keeping to the view. */
class Relay {
  constructor(
    private readonly session: Session,
    private readonly device: RelayedDevice,
    private readonly request: AgentRequest,
  ) {}

  answer(): Promise<Varbind[]> {
    const { type, varbinds } = this.request;
    const names = varbinds.map(({ oid }) => oid);
    if (type === 'Set') return this.set();
    if (type === 'Get') return this.get(names);
    return type === 'GetNext' ? this.next(names) : this.bulk(names);
  }

  private async get(names: Oid[]): Promise<Varbind[]> {
    const visible = (oid: Oid): boolean => this.request.view?.has(oid) !== false;
    const found = await this.session.get(names.filter(visible));
    return names.map((oid) => {
      const varbind = visible(oid) ? found.shift() : undefined;
      return varbind ? asSent(varbind, oid) : { oid, type: 'NoSuchObject', value: null };
    });
  }

  private async next(names: Oid[]): Promise<Varbind[]> {
    const results: Varbind[] = [];
    for (const [at, found] of (await this.session.getNext(names)).entries()) {
      results.push(await this.firstShown(names[at] ?? found.oid, found));
    }
    return results;
  }

  /** Steps over what the view hides, and over Counter64 for a v1 manager. */
  private async firstShown(asked: Oid, first: Varbind): Promise<Varbind> {
    const { view, version } = this.request;
    let [found, from] = [first, asked];
    for (let skips = 0; found.type !== 'EndOfMibView'; skips++) {
      const hidden = view?.has(found.oid) === false;
      if (!hidden && !(version === '1' && found.type === 'Counter64')) return asSent(found, asked);
      if (skips > MOST_SKIPS || compareOids(found.oid, from) <= 0) throw new StatusError('genErr', asked);
      const around = hidden ? view?.hiddenAround(found.oid) : undefined;
      const beyond = around?.includes('.') ? `${around}.${LAST_ARC}` : found.oid;
      from = compareOids(beyond, found.oid) > 0 ? beyond : found.oid;
      [found = ended(from)] = await this.session.getNext([from]);
    }
    return ended(asked);
  }

  private async bulk(names: Oid[]): Promise<Varbind[]> {
    const { nonRepeaters, view, room } = this.request;
    const maxRepetitions = Math.min(this.request.maxRepetitions, this.device.maxRepetitions ?? MOST_REPETITIONS);
    if (this.device.version !== '1' && this.device.bulk !== false && !view) {
      const found = await this.session.getBulk(names, { nonRepeaters, maxRepetitions });
      return found.map((varbind) => asSent(varbind, undefined));
    }
    const deadline = performance.now() + STEPPING_MS;
    const results = await this.next(maxRepetitions > 0 ? names : names.slice(0, nonRepeaters));
    let row = results.slice(nonRepeaters);
    let size = encodeVarbinds(results).length;
    for (let round = 1; round < maxRepetitions && size < room && performance.now() < deadline; round++) {
      if (row.every(({ type }) => type === 'EndOfMibView')) break;
      // What has been read is a good reply already. The manager meets the failure when it asks on from there.
      row = await this.next(row.map(({ oid }) => oid)).catch(() => []);
      results.push(...row);
      size += encodeVarbinds(row).length;
    }
    return results;
  }

  private async set(): Promise<Varbind[]> {
    const { varbinds, writeView } = this.request;
    for (const { oid, type } of varbinds) {
      if (writeView?.has(oid) === false) throw new StatusError('noAccess', oid);
      if (type === 'Invalid') throw new StatusError('wrongEncoding', oid);
      if (type === 'Counter64' && this.device.version === '1') throw new StatusError('wrongType', oid);
    }
    return this.session.set(varbinds);
  }
}

/** A proxy's work. Rejects with a StatusError when the device refuses, and with an SnmpError when it is not heard. */
export async function relay(session: Session, device: RelayedDevice, request: AgentRequest): Promise<Varbind[]> {
  try {
    return await new Relay(session, device, request).answer();
  } catch (error) {
    if (!(error instanceof SnmpError)) throw error;
    if (error.kind === 'bad-request') throw new StatusError(request.type === 'Set' ? 'wrongValue' : 'genErr');
    if (error.kind !== 'agent') throw error;
    const status = Object.hasOwn(ErrorStatus, error.status ?? '') ? (error.status as StatusName) : 'genErr';
    throw new StatusError((request.type === 'Set' && FROM_V1[status]) || status, error.oid);
  }
}
