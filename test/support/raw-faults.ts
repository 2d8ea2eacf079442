import { type Answer, type Asked, type Fault, IF, IFX, type Item, number, tlv } from './raw-agent.js';

type Change = NonNullable<Fault['answer']>;

const inColumn = ({ oid }: Item, column: string) => oid.startsWith(`${column}.`);
const rowOf = ({ oid }: Item) => Number(oid.slice(oid.lastIndexOf('.') + 1));
const isEnd = ({ value }: Item) => value[0] === 0x82;
const refuse = ({ oids }: Asked, status: number, index = 0): Answer => ({
  items: oids.map((oid) => ({ oid, value: tlv(5, []) })),
  status,
  index,
});
const onBulk = (change: Change): Fault => ({
  answer: (answer, asked) => (asked.type === 'bulk' ? change(answer, asked) : answer),
});
const eachItem =
  (change: (item: Item, at: number) => Item): Change =>
  (answer) => ({ ...answer, items: answer.items.map(change) });
const always = (extra: Partial<Answer>): Fault => ({ answer: (answer) => ({ ...answer, ...extra }) });
const column = (oid: string, value: (item: Item) => Buffer): Fault => ({
  objects: (objects) => objects.map((item) => (inColumn(item, oid) ? { ...item, value: value(item) } : item)),
});
const touching = (oid: string, change: Change): Fault => ({
  answer: (answer, asked) => (answer.items.some((item) => item.oid === oid) ? change(answer, asked) : answer),
});
/** Leaves out the repetitions that `skips` picks, by their place in the reply. */
const skipping = (skips: (repetition: number, asked: Asked) => boolean) =>
  onBulk(({ items }, asked) => {
    const { nonRepeaters, oids } = asked;
    const repetition = (at: number) => Math.floor((at - nonRepeaters) / (oids.length - nonRepeaters));
    return { items: items.filter((_, at) => at < nonRepeaters || !skips(repetition(at), asked)) };
  });
const overlong = (value: Buffer) => Buffer.from([value[0]!, value[1]! + 1, ...value.subarray(2)]);

/** Ways to misbehave that must cost a switch none of its ports. */
export const FAULTS: Record<string, Fault> = {
  healthy: {},
  v1: { v1: true },
  unpadded: column(`${IF}.14`, (item) => tlv(0x41, item.value.subarray(3))),
  longForm: {
    answer: ({ items }) => ({
      items: items.map(({ oid, value }) => ({ oid, value: tlv(value[0]!, value.subarray(2), true) })),
      longForm: true,
    }),
  },
  oddAddress: column(`${IF}.6`, () => tlv(0x40, [1, 2, 3, 4, 5, 6, 7, 8])),
  unknownTag: column(`${IF}.13`, () => Buffer.from('9f780442f60000', 'hex')),
  statusAsGauge: column(`${IF}.8`, (item) => tlv(0x42, item.value.subarray(2))),
  nulInNames: column(`${IFX}.1`, (item) => tlv(4, [...item.value.subarray(2), 0])),
  overlongNames: column(`${IFX}.1`, (item) => overlong(item.value)),
  emptyNumbers: onBulk(
    eachItem((item, at) => (at % 7 === 4 && item.value[0] === 2 ? { ...item, value: tlv(2, []) } : item)),
  ),
  surplus: always({ surplus: true }),
  otherPort: always({ otherPort: true }),
  twice: always({ twice: true }),
  strayErrorIndex: always({ index: 3 }),
  shortIds: { answer: (answer, { id }) => ({ ...answer, id: id & 0xffff }) },
  byteIds: { answer: (answer, { id }) => ({ ...answer, id: id & 0xff }) },
  tooBig: { answer: (answer) => (answer.items.length > 10 ? { items: [], status: 1 } : answer) },
  tooBigForTwo: { answer: (answer, asked) => (answer.items.length > 1 ? refuse(asked, 1) : answer) },
  genErrWhenLarge: { answer: (answer, asked) => (answer.items.length > 5 ? refuse(asked, 5) : answer) },
  genErrToBulk: onBulk((_, asked) => refuse(asked, 5, 1)),
  emptyBulk: onBulk(() => ({ items: [] })),
  echoedBulk: onBulk((_, asked) => refuse(asked, 0)),
  endOfMibToBulk: onBulk((_, { oids }) => ({ items: oids.map((oid) => ({ oid, value: tlv(0x82, []) })) })),
  noSuchObjectToBulk: onBulk((_, { oids }) => ({ items: oids.map((oid) => ({ oid, value: tlv(0x80, []) })) })),
  silentToBulk: onBulk(() => undefined),
  silentWhenLarge: { answer: (answer) => (answer.items.length > 12 ? undefined : answer) },
  silentToTwo: { answer: (answer) => (answer.items.length > 1 ? undefined : answer) },
  midRow: onBulk(({ items }) => ({ items: items.slice(0, 7) })),
  oneVarbind: { answer: ({ items }) => ({ items: items.slice(0, 1) }) },
  lastDropped: { answer: ({ items }) => ({ items: items.length > 1 ? items.slice(0, -1) : items }) },
  firstDropped: { answer: ({ items }) => ({ items: items.length > 1 ? items.slice(1) : items }) },
  reversedGet: { answer: ({ items }, { type }) => ({ items: type === 'get' ? items.toReversed() : items }) },
  columnAfterColumn: onBulk(({ items }, { nonRepeaters, oids }) => {
    const [width, cells] = [oids.length - nonRepeaters, items.slice(nonRepeaters)];
    const columns = Array.from({ length: width }, (_, turn) => cells.filter((_, at) => at % width === turn));
    return { items: [...items.slice(0, nonRepeaters), ...columns.flat()] };
  }),
  addsZero: {
    answer: (answer, asked) =>
      asked.type === 'get' ? eachItem((item) => ({ ...item, oid: `${item.oid}.0` }))(answer, asked) : answer,
  },
  skipsWhenLong: skipping((repetition, { repetitions }) => repetitions > 10 && repetition % 4 === 2),
  skipsEveryThird: skipping((repetition) => repetition % 3 === 1),
  skipsFirst: skipping((repetition, { repetitions }) => repetitions > 1 && repetition === 0),
  endsEarly: onBulk(eachItem((item, at) => (at >= 20 ? { ...item, value: tlv(0x82, []) } : item))),
  wrongStatusByBulk: onBulk(eachItem((item) => (inColumn(item, `${IF}.8`) ? { ...item, value: number(2, 2) } : item))),
  wrongMacByBulk: onBulk(
    eachItem((item) => (inColumn(item, `${IF}.6`) ? { ...item, value: tlv(4, [0, 0, 0, 0, 0, 0]) } : item)),
  ),
  v1WrongIndex: { v1: true, answer: (answer) => (answer.status ? { ...answer, index: 1 } : answer) },
  v1NoIndex: { v1: true, answer: (answer) => (answer.status ? { ...answer, index: 0 } : answer) },
  noSuchNameOnV2: {
    answer: (answer, asked) => (answer.items.some(({ value }) => value[0]! >= 0x80) ? refuse(asked, 2, 1) : answer),
  },
  repeatsAtEnd: { answer: eachItem((item) => (isEnd(item) ? { ...item, value: tlv(4, 'desk 30') } : item)) },
  wrapsAtEnd: {
    answer: eachItem((item) => (isEnd(item) ? { oid: '1.3.6.1.2.1.1.1.0', value: tlv(4, 'A raw switch') } : item)),
  },
  silentAtEnd: { answer: (answer) => (answer.items.some(isEnd) ? undefined : answer) },
  cycleInCounter: {
    answer: (answer, asked) =>
      asked.type === 'get'
        ? answer
        : eachItem((item) => (inColumn(item, `${IF}.13`) && rowOf(item) > 4 ? { ...item, oid: `${IF}.13.2` } : item))(
            answer,
            asked,
          ),
  },
  unsorted: {
    objects: (objects) =>
      objects.map((item, at) => objects[at + (rowOf(item) === 3 ? 9 : rowOf(item) === 12 ? -9 : 0)]!),
  },
  sparse: {
    objects: (objects) =>
      objects.filter((item) => !(inColumn(item, `${IF}.10`) || inColumn(item, `${IF}.14`)) || rowOf(item) % 2 === 1),
  },
  noSystemGroup: { objects: (objects) => objects.filter((item) => !inColumn(item, '1.3.6.1.2.1.1')) },
  silentToSysDescr: touching('1.3.6.1.2.1.1.1.0', () => undefined),
  silentToSystemGroup: {
    answer: (answer, { oids }) => (oids.some((oid) => oid.startsWith('1.3.6.1.2.1.1.')) ? undefined : answer),
  },
  silentWhenAbsent: { answer: (answer) => (answer.items.some(({ value }) => value[0] === 0x80) ? undefined : answer) },
  genErrOnCounter: touching(`${IF}.13.4`, (_, asked) => refuse(asked, 5, 1)),
  silentOnCounter: touching(`${IF}.13.4`, () => undefined),
  manyAtOnce: {
    ...column(`${IFX}.1`, (item) => tlv(4, [...item.value.subarray(2), 0])),
    answer: ({ items }, asked) => ({
      ...(items.length > 20 ? refuse(asked, 1) : { items: items.slice(0, 5), index: 2 }),
      id: asked.id & 0xffff,
      longForm: true,
      surplus: true,
    }),
  },
};
