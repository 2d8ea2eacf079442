import { setTimeout as sleep } from 'node:timers/promises';
import type { SharedJournal } from '../../daemon/journal/postgres/shared-journal.js';
import type { ParentReport } from '../ownership.js';

/** A question is put again this often, since its unit may have changed hands. */
const REPEAT_MS = 1000;
const GATHER_MS = 20;

type Message =
  | { poll: string }
  | { discovered: string }
  | { ask: string; id: string }
  /** JSON has no Infinity, so `steadyMs` travels as null then. */
  | { answer: Omit<ParentReport, 'steadyMs'> & { steadyMs: number | null }; id: string };

/** What a member does for the others, with the units that it holds. */
export interface Host {
  poll(unit: string): void;
  /** The unit's owner has saved its parts anew. */
  discovered(unit: string): void;
  /** Undefined when the unit is not here. */
  vouch(unit: string): Promise<ParentReport> | undefined;
}

/** Members' requests to each other, as PostgreSQL notifications. One that is lost only costs time. */
export class MemberCalls {
  private readonly waiting: Map<string, (report: ParentReport | undefined) => void> = new Map();
  /** By unit: the question that has yet to be sent, which all who ask meanwhile share. */
  private readonly unsent: Map<string, Promise<ParentReport | undefined>> = new Map();
  private readonly answering: Set<string> = new Set();
  private readonly polls: Set<string> = new Set();
  private readonly outbox: Message[] = [];
  private sending: Promise<void> | undefined;
  private asked: number = 0;

  constructor(
    private readonly shared: SharedJournal,
    private readonly host: Host,
  ) {
    shared.database.listen((payload) => {
      if (payload?.startsWith(this.prefix)) this.hear(payload.slice(this.prefix.length));
    });
  }

  /** The report of the unit's owner; undefined when none has answered within `patience`, or none can. */
  ask(unit: string, patience: number): Promise<ParentReport | undefined> {
    const question =
      this.unsent.get(unit) ??
      sleep(GATHER_MS, undefined, { ref: false }).then(() => {
        this.unsent.delete(unit);
        return this.put(unit, patience);
      });
    this.unsent.set(unit, question);
    return question;
  }

  poll(unit: string): void {
    this.polls.add(unit);
    this.sending ??= this.flush();
  }

  discovered(unit: string): void {
    this.send({ discovered: unit });
  }

  private get prefix(): string {
    return `${this.shared.row.journal} call `;
  }

  private put(unit: string, patience: number): Promise<ParentReport | undefined> {
    const id = `${this.shared.run}.${++this.asked}`;
    const deadline = performance.now() + patience;
    return new Promise((resolve) => {
      const end = (report: ParentReport | undefined): void => {
        clearInterval(timer);
        this.waiting.delete(id);
        resolve(report);
      };
      const send = (): void =>
        performance.now() > deadline || this.shared.database.away ? end(undefined) : this.send({ ask: unit, id });
      const timer = setInterval(send, REPEAT_MS).unref();
      this.waiting.set(id, end);
      send();
    });
  }

  private send(message: Message): void {
    this.outbox.push(message);
    this.sending ??= this.flush();
  }

  /** One statement at a time takes all that waits, so that a trap storm cannot crowd out commits. */
  private async flush(): Promise<void> {
    do {
      await sleep(GATHER_MS, undefined, { ref: false });
      const messages = [...this.outbox.splice(0), ...Array.from(this.polls, (poll) => ({ poll }))];
      this.polls.clear();
      await this.shared.database
        .notify(messages.map((each) => this.prefix + JSON.stringify(each)))
        .catch(() => undefined);
    } while (this.outbox.length + this.polls.size > 0);
    this.sending = undefined;
  }

  private hear(json: string): void {
    const message = JSON.parse(json) as Message;
    if ('poll' in message) {
      this.host.poll(message.poll);
    } else if ('discovered' in message) {
      this.host.discovered(message.discovered);
    } else if ('answer' in message) {
      this.waiting.get(message.id)?.({ ...message.answer, steadyMs: message.answer.steadyMs ?? Infinity });
    } else if (!this.answering.has(message.id)) {
      const { id } = message;
      const report = this.host.vouch(message.ask);
      if (!report) return;
      this.answering.add(id);
      void report.then((answer) => this.send({ answer, id })).finally(() => this.answering.delete(id));
    }
  }
}
