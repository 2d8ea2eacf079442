import { EVENT_KINDS, type EventKind } from '../protocol/events.js';
import { FEED_PREFIX, type FeedMessage } from '../protocol/feed.js';
import { isStatus } from '../protocol/state.js';

// A source's names and event text go into lines as they are, so they are checked here. It is written by hand because it
// runs for every trap.

type Fields = Readonly<Record<string, unknown>>;
type Check = (value: unknown) => boolean;

const matches =
  (form: RegExp): Check =>
  (value) =>
    typeof value === 'string' && form.test(value);
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const shaped = (checks: Readonly<Record<string, Check>>): Check => {
  const entries = Object.entries(checks);
  return (value) =>
    typeof value === 'object' && value !== null && entries.every(([key, check]) => check((value as Fields)[key]));
};

const LAST_TIME = 253_402_300_799_999;

const isText: Check = (value) => typeof value === 'string';
const isNumber: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isTime: Check = (value) => typeof value === 'number' && Math.abs(value) <= LAST_TIME;
const isFlag = optional((value) => value === true);
const isWord = matches(/^[\w-]+$/);
const isToken = matches(/^[\w-]+(\.[\w-]+)*$/);

const MESSAGES: Readonly<Record<FeedMessage['type'], Check>> = {
  hello: shaped({
    node: isWord,
    journal: optional(isWord),
    after: isNumber,
    head: isNumber,
    now: isTime,
    member: optional(isText),
  }),
  site: shaped({ site: isWord, journal: optional(isWord), path: listOf(isWord) }),
  token: shaped({
    token: isToken,
    status: isStatus,
    since: isTime,
    reason: isText,
    description: isText,
    informationals: listOf(matches(/^[!-~]+$/)),
    actions: listOf(matches(/^(STOP|START)$/)),
    previous: optional(isStatus),
    cause: optional(isText),
    pending: isFlag,
    idle: isFlag,
    flapping: isFlag,
    lastSeen: optional(shaped({ status: isStatus, since: isTime, reason: isText, at: isTime })),
    ack: optional(shaped({ user: isText, time: isTime, note: isText, status: isStatus })),
    maintenance: optional(shaped({ user: isText, until: isTime, note: isText })),
  }),
  gone: shaped({ token: isToken, moved: isFlag }),
  synced: () => true,
  event: shaped({
    seq: isNumber,
    time: isTime,
    kind: isText,
    token: matches(/^[\w.*-]+$/),
    text: matches(/^[^\x00-\x1f\x7f-\x9f\u2028\u2029]*$/),
    data: optional(isText),
    origin: optional(isText),
    originSeq: optional(isNumber),
  }),
  gap: shaped({ reason: isText }),
  clock: shaped({ now: isTime }),
};

/** Throws when the line is malformed. What a later release may add, such as a new type of message, is passed over. */
export function readCheckedFeedLine(line: string): FeedMessage | undefined {
  const message = JSON.parse(line.slice(FEED_PREFIX.length)) as Fields;
  const type = message.type as FeedMessage['type'];
  if (!Object.hasOwn(MESSAGES, type)) return undefined;
  if (!MESSAGES[type](message)) throw new Error(`a "${type}" message is malformed`);
  return type === 'event' && !EVENT_KINDS.includes(message.kind as EventKind)
    ? undefined
    : (message as unknown as FeedMessage);
}
