import { type Message, encodeCommunityMessage, hasCommunity } from '../codec/message.js';
import type { Pdu, ReceivedPdu } from '../codec/pdu.js';
import type { CommunityCredentials } from '../codec/types.js';
import type { Attempt, Question } from './exchange.js';
import type { DropReason } from './stats.js';
import type { Target } from './target.js';
import type { Transport } from './transport.js';

/** Carries PDUs to one device under one set of credentials. */
export interface Channel {
  /** About how many bytes a reply adds to its varbinds. */
  readonly overhead: number;
  /** Fills in `pdu.requestId`, and resolves with the Response, whatever its error status. */
  request(pdu: Pdu, attempt: Attempt): Promise<ReceivedPdu>;
  quirks(): string[];
  close(): void;
}

export class CommunityChannel implements Channel {
  private readonly community: Buffer;

  constructor(
    private readonly transport: Transport,
    private readonly target: Target,
    private readonly credentials: CommunityCredentials,
  ) {
    this.community = Buffer.from(credentials.community);
  }

  get overhead(): number {
    return 32 + this.community.length;
  }

  request(pdu: Pdu, attempt: Attempt): Promise<ReceivedPdu> {
    const question = new CommunityQuestion(this.credentials.version, this.communityFor(pdu, attempt.context), pdu);
    return this.transport.exchange(this.target, question, attempt);
  }

  quirks(): string[] {
    return [];
  }

  close(): void {
    this.transport.closeTarget(this.target);
  }

  private communityFor(pdu: Pdu, context: string): Buffer {
    if (pdu.type !== 'Set' && context === '') return this.community;
    const { community, writeCommunity = community } = this.credentials;
    return Buffer.from((pdu.type === 'Set' ? writeCommunity : community) + (context && `@${context}`));
  }
}

class CommunityQuestion implements Question {
  constructor(
    private readonly version: '1' | '2c',
    private readonly community: Buffer,
    private readonly pdu: Pdu,
  ) {}

  encode(id: number): Buffer {
    this.pdu.requestId = id;
    return encodeCommunityMessage(this.version, this.community, this.pdu);
  }

  read(message: Message): ReceivedPdu | DropReason {
    if (message.version === '3' || message.version !== this.version) return 'wrong-version';
    if (!hasCommunity(message, this.community)) return 'wrong-community';
    return message.pdu.type === 'Response' ? message.pdu : 'wrong-pdu-type';
  }
}
