import { type Oid, type Session, SnmpError, type SnmpErrorKind } from '../../snmp/index.js';
import { numberIn, type Wording } from '../objects.js';
import { hasRestarted, SYS_UP_TIME, type UptimeReading } from './uptime.js';

const SILENCE: readonly SnmpErrorKind[] = ['timeout', 'network', 'unresolved'];
/** Failures of one request, which say nothing against the next. */
const LOCAL: readonly SnmpErrorKind[] = ['agent', 'bad-reply', 'bad-request', 'loop', 'limit'];
const INTERFACES = '1.3.6.1.2.1.2';
const STAND_IN_EVERY = 10;

export function isSilence(error: SnmpError): boolean {
  return SILENCE.includes(error.kind);
}

function isLocal(error: SnmpError): boolean {
  return LOCAL.includes(error.kind) && error.status !== 'authorizationError';
}

/** A device's SNMP agent: the session with it, whether it lives, and whether it has restarted. */
export class Agent {
  /** Rises when the agent restarts or was out of sight. Neither an index nor a counter holds across that. */
  epoch: number = 0;
  uptime: UptimeReading | undefined;
  /** When a restart was last noticed, on the monotonic clock. */
  restartedAt: number | undefined;
  /** What to ask for in place of the uptime, to see whether it answers. */
  probeOid: Oid | undefined;
  /** The same, found by trying, for an agent that ignores requests for its uptime. */
  private standIn: Oid | undefined;
  private unheardProbes: number = 0;

  constructor(
    readonly session: Session,
    public wording: Wording,
    private readonly onRestart: () => void,
  ) {}

  /** Any valid reply proves life, even one that says that there is no such object. */
  async probe(retries?: number): Promise<void> {
    const other = this.probeOid ?? this.standIn;
    try {
      const [varbind] = await this.session.get([other ?? SYS_UP_TIME], { retries });
      if (varbind && other === undefined) this.noteUptime(numberIn(varbind));
    } catch (error) {
      if (!(error instanceof SnmpError)) throw error;
      if (isLocal(error) || (error.kind === 'timeout' && other === undefined && (await this.findStandIn()))) return;
      throw error;
    }
  }

  noteUptime(sent: number): void {
    if (Number.isNaN(sent)) return;
    const [ticks, at] = [sent < 0 ? sent + 2 ** 32 : sent, performance.now()];
    const restarted = this.uptime && hasRestarted(this.uptime, ticks, at);
    this.uptime = { ticks, at };
    if (!restarted) return;
    this.epoch++;
    this.restartedAt = at;
    this.onRestart();
  }

  startedWithin(milliseconds: number): boolean {
    const { uptime, restartedAt = -Infinity } = this;
    return performance.now() - restartedAt < milliseconds || (uptime !== undefined && uptime.ticks * 10 < milliseconds);
  }

  /** Gives back the error of one request if the agent still answers others, and throws it if not. */
  async survive(error: unknown): Promise<SnmpError> {
    if (!(error instanceof SnmpError)) throw error;
    if (isLocal(error)) return error;
    if (!isSilence(error)) throw error;
    await this.probe(0).catch((second: unknown) => {
      throw second instanceof SnmpError && isSilence(second) ? error : second;
    });
    return error;
  }

  /** An agent that has never answered may only be ignoring the system group. Asking costs a timeout, so it is rare. */
  private async findStandIn(): Promise<boolean> {
    if (this.session.rttMs !== undefined || this.unheardProbes++ % STAND_IN_EVERY !== 0) return false;
    const [next] = await this.session.getNext([INTERFACES], { retries: 0 }).catch(() => []);
    if (!next) return false;
    // It may simply have come up just now.
    const [uptime] = await this.session.get([SYS_UP_TIME]).catch(() => []);
    if (uptime) this.noteUptime(numberIn(uptime));
    else this.standIn = next.oid;
    return true;
  }
}
