import { performance } from 'node:perf_hooks';
import { type Message, MessageFlag, type V3Message } from '../codec/message.js';
import { type Pdu, type ReceivedPdu, varbindsOf } from '../codec/pdu.js';
import type { UserCredentials } from '../codec/types.js';
import { LEVEL_FLAGS, LocalizedUser, NO_BYTES, TIME_WINDOW, readPlainPdu } from '../usm/localized-user.js';
import { failureOfReport } from '../usm/reports.js';
import type { Channel } from './channel.js';
import type { EngineDirectory } from './engine-directory.js';
import { SnmpError } from './error.js';
import type { Attempt, Question } from './exchange.js';
import { isTimeout } from './peer.js';
import type { DropReason } from './stats.js';
import type { Target } from './target.js';
import type { Transport } from './transport.js';
import { otherReportError, otherSuspects, usmError } from './usm-errors.js';

/** Enough for a new engine ID, then a new clock, and one to spare. */
const MAX_RESYNCS = 3;
const NOBODY = LocalizedUser.withoutKeys('', NO_BYTES);
const DISCOVERY: Pdu = { type: 'Get', varbinds: [] };
const SMALL_REQUEST: Pdu = { type: 'Get', varbinds: [{ oid: '1.3.6.1.2.1.1.3.0', type: 'Null', value: null }] };

/** SNMPv3 towards one authoritative engine: discovery, its clock, and naming what went wrong. */
export class UsmChannel implements Channel {
  private user: LocalizedUser | undefined;
  /** Cleared by silence, because some devices ignore a stale engine ID or clock instead of reporting it. */
  private discovered: boolean = false;
  /** The context of the latest Response since discovery: proof that it and the keys are right. */
  private provenContext: string | undefined;
  private boots: number = 0;
  /** When the engine's time was 0, on our monotonic clock. */
  private epoch: number = 0;
  /** The latest clock that a digest vouched for. */
  private signedBoots: number = -1;
  private signedTime: number = 0;
  private wentBack: boolean = false;

  constructor(
    private readonly transport: Transport,
    private readonly target: Target,
    private readonly credentials: UserCredentials,
    private readonly engines: EngineDirectory,
  ) {}

  get overhead(): number {
    return this.user?.overhead ?? 200;
  }

  async request(pdu: Pdu, attempt: Attempt): Promise<ReceivedPdu> {
    try {
      for (let resyncs = 0; ; resyncs++) {
        const user = this.discovered && this.user ? this.user : await this.discover(attempt);
        const reply = await this.askWatchfully(user, pdu, attempt, resyncs === 0);
        if (!reply) continue;
        if (reply.type === 'Response') {
          this.provenContext = attempt.context;
          return reply;
        }
        const oid = varbindsOf(reply)[0]?.oid ?? '';
        const failure = failureOfReport(oid);
        if (!failure) throw otherReportError(oid);
        const stale = failure === 'unknown-engine' || failure === 'not-in-time-window';
        // A replaced device may check the user or digest before it notices the old engine ID.
        const replaced = !this.discovered || this.user !== user;
        if (!(stale || replaced) || resyncs === MAX_RESYNCS) throw usmError(failure, this.credentials, attempt.context);
        if (failure === 'unknown-engine') this.discovered = false;
      }
    } catch (error) {
      if (error instanceof SnmpError && error.alive && error.kind !== 'timeout') {
        this.transport.counters.v3Failure(error.kind);
      }
      throw error;
    }
  }

  quirks(): string[] {
    const twin = this.user && this.engines.twinOf(this.user.engineId, this.target);
    return [
      ...(twin ? [`shares its engine ID with ${twin.name}`] : []),
      ...(this.wentBack ? ['restarts without raising its SNMPv3 boot count'] : []),
    ];
  }

  close(): void {
    this.transport.closeTarget(this.target);
    if (this.user) this.engines.remove(this.user.engineId, this.target);
  }

  /** Undefined when the device kept quiet because it has restarted, which a discovery beside the last try shows. */
  private async askWatchfully(
    user: LocalizedUser,
    pdu: Pdu,
    attempt: Attempt,
    mayRetry: boolean,
  ): Promise<ReceivedPdu | undefined> {
    let restarted: Promise<boolean> | undefined;
    const onLastTry = (timeoutMs: number): void => {
      attempt.onLastTry?.(timeoutMs);
      restarted = this.hasRestarted(user, { ...attempt, timeoutMs, retries: 0 });
    };
    // A SET that was carried out may itself have restarted the device.
    const watched = mayRetry && this.provenContext === attempt.context && pdu.type !== 'Set';
    try {
      return await this.ask(user, pdu, watched ? { ...attempt, onLastTry } : attempt);
    } catch (error) {
      if (!isTimeout(error) || !(await restarted)) return this.explain(error, user, pdu, attempt);
      this.discovered = false;
      return undefined;
    }
  }

  private async hasRestarted(user: LocalizedUser, attempt: Attempt): Promise<boolean> {
    const { boots, epoch } = this;
    const engine = await this.askEngine(attempt).catch(() => undefined);
    if (!engine) return false;
    if (!user.engineId.equals(engine.engineId)) return true;
    if (engine.boots === 0 && engine.time === 0) return false;
    return engine.boots !== boots || Math.abs(engine.time - (performance.now() - epoch) / 1000) > TIME_WINDOW;
  }

  private async discover(attempt: Attempt): Promise<LocalizedUser> {
    const { engineId, boots, time } = await this.askEngine(attempt);
    if (engineId.length === 0 || engineId.length > 64) throw usmError('unknown-engine', this.credentials, '');
    let user = this.user;
    if (!user?.engineId.equals(engineId)) {
      if (user) this.engines.remove(user.engineId, this.target);
      this.user = user = new LocalizedUser(this.credentials, Buffer.from(engineId));
      this.signedBoots = -1;
      this.engines.add(user.engineId, this.target);
    }
    // Only a first guess, and often 0: if it is wrong, a signed Report corrects it.
    this.setClock(boots, time);
    this.discovered = true;
    this.provenContext = undefined;
    return user;
  }

  private async askEngine(attempt: Attempt): Promise<Pick<V3Message, 'engineId' | 'boots' | 'time'>> {
    let engine = { engineId: NO_BYTES, boots: 0, time: 0 };
    const envelope = { flags: MessageFlag.reportable, boots: 0, time: 0, context: NO_BYTES };
    const encode = (id: number): Buffer => NOBODY.seal({ ...envelope, messageId: id }, { ...DISCOVERY, requestId: id });
    const read = (message: Message): ReceivedPdu | DropReason => {
      if (message.version !== '3') return 'wrong-version';
      const pdu = readPlainPdu(message)?.pdu;
      if (pdu?.type !== 'Report' && pdu?.type !== 'Response') return 'wrong-pdu-type';
      engine = message;
      return pdu;
    };
    await this.transport.exchange(this.target, { encode, encodeRetry: encode, read }, attempt);
    return engine;
  }

  /** Resolves with a Response or a Report. */
  private ask(user: LocalizedUser, pdu: Pdu, attempt: Attempt, withClock: boolean = true): Promise<ReceivedPdu> {
    // The request ID stays, so that the receiver can tell a retry of a SET or an inform from a new one.
    let requestId: number | undefined;
    const encode = (messageId: number): Buffer => {
      const boots = withClock ? this.boots : 0;
      const time = withClock ? Math.min(Math.floor((performance.now() - this.epoch) / 1000), 0x7fff_ffff) : 0;
      const context = attempt.context ? Buffer.from(attempt.context) : NO_BYTES;
      pdu.requestId = requestId ??= messageId;
      return user.seal({ messageId, flags: user.flags | MessageFlag.reportable, boots, time, context }, pdu);
    };
    const question: Question = { encode, encodeRetry: encode, read: (message) => this.read(user, message) };
    return this.transport.exchange(this.target, question, attempt);
  }

  private read(user: LocalizedUser, message: Message): ReceivedPdu | DropReason | SnmpError {
    if (message.version !== '3') return 'wrong-version';
    const sameEngine = user.engineId.equals(message.engineId);
    const atLevel = (message.flags & LEVEL_FLAGS) === user.flags;
    const ours = sameEngine && user.name.equals(message.user);
    if (ours && user.verifies(message)) {
      const pdu = user.open(message)?.pdu;
      if (!pdu) return message.flags & MessageFlag.priv ? usmError('wrong-privacy', this.credentials, '') : 'malformed';
      if (pdu.type !== 'Report' && pdu.type !== 'Response') return 'wrong-pdu-type';
      if (pdu.type === 'Response' && !atLevel) return 'wrong-security-level';
      this.trustClock(message);
      return pdu;
    }
    // Unsigned, only a Report counts, and it can do no more than fail the request or cause a new discovery.
    const pdu = readPlainPdu(message)?.pdu;
    if (pdu?.type === 'Report') {
      const stale = failureOfReport(varbindsOf(pdu)[0]?.oid ?? '') === 'not-in-time-window';
      if (!sameEngine && message.engineId.length > 0) this.discovered = false;
      else if (stale) this.setClock(message.boots, message.time);
      return pdu;
    }
    if (!atLevel) return 'wrong-security-level';
    if (user.flags !== 0) return 'wrong-auth-key';
    return pdu?.type === 'Response' ? pdu : 'wrong-pdu-type';
  }

  private setClock(boots: number, time: number): void {
    this.boots = boots;
    this.epoch = performance.now() - time * 1000;
  }

  /** The message is signed and carries our fresh ID, so it is no replay even if its clock has gone back. */
  private trustClock({ boots, time }: V3Message): void {
    const back = boots < this.signedBoots || (boots === this.signedBoots && time < this.signedTime - TIME_WINDOW);
    this.signedBoots = boots;
    this.signedTime = time;
    this.setClock(boots, time);
    if (!back) return;
    this.wentBack = true;
    this.target.warn('engine-went-back', `${this.target.name} restarted without raising its SNMPv3 boot count`);
  }

  /** Many agents drop what they cannot decrypt or place. Four small questions at once tell how far a request gets. */
  private async explain(error: unknown, user: LocalizedUser, pdu: Pdu, attempt: Attempt): Promise<never> {
    if (!isTimeout(error)) throw error;
    this.discovered = false;
    // A receiver of informs answers no questions, so its silence to them would prove nothing.
    if (this.provenContext === attempt.context || pdu.type === 'Inform') throw error;
    const once = { ...attempt, retries: 0 };
    const probes = await Promise.allSettled([
      this.askEngine(once),
      this.ask(user, SMALL_REQUEST, once, false),
      this.ask(user, SMALL_REQUEST, { ...once, context: '' }),
      this.ask(user, SMALL_REQUEST, once),
    ]);
    const [alive, signs, decrypts, answers] = probes.map(({ status }) => status === 'fulfilled');
    if (answers || !alive) throw error;
    const { credentials } = this;
    const remark = 'the device answers discovery but ignores the request';
    if (attempt.context && decrypts) throw usmError('unknown-context', credentials, attempt.context, remark);
    if (decrypts) throw error;
    if (signs && credentials.priv) throw usmError('wrong-privacy', credentials, '', remark);
    if (signs) throw new SnmpError('timeout', `${error.message}; ${remark}, so the user may lack access`);
    if (!credentials.auth) throw usmError('unknown-user', credentials, '', remark);
    throw usmError('wrong-auth-key', credentials, '', `${remark}, so ${otherSuspects(credentials)}`);
  }
}
