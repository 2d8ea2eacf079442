import { createSocket } from 'node:dgram';
import { once } from 'node:events';

// A v1 and v2c switch that shares no code with the product, so that a mistake in the codec cannot cancel itself out.

export interface Item {
  oid: string;
  /** Tag, length and contents. */
  value: Buffer;
}
export interface Asked {
  type: 'get' | 'next' | 'bulk';
  v1: boolean;
  id: number;
  nonRepeaters: number;
  repetitions: number;
  oids: string[];
}
export interface Answer {
  items: Item[];
  status?: number;
  index?: number;
  id?: number;
  longForm?: boolean;
  surplus?: boolean;
  otherPort?: boolean;
  twice?: boolean;
  delayMs?: number;
}
export interface Fault {
  v1?: boolean;
  /** Changes what is served, and in which order. */
  objects?: (objects: Item[]) => Item[];
  /** Turns the honest answer into the device's own. Undefined is silence. */
  answer?: (answer: Answer, asked: Asked) => Answer | undefined;
}

export const IF = '1.3.6.1.2.1.2.2.1';
export const IFX = '1.3.6.1.2.1.31.1.1.1';
export const PORTS = 30;

export function tlv(tag: number, contents: Uint8Array | number[] | string, longForm = false) {
  const bytes = Buffer.from(contents as string);
  const { length } = bytes;
  return Buffer.concat([
    Buffer.from(length < 128 && !longForm ? [tag, length] : [tag, 0x82, length >> 8, length]),
    bytes,
  ]);
}

export function number(tag: number, value: number | bigint) {
  const bytes = [];
  for (let rest = BigInt(value); ; rest >>= 8n) {
    bytes.unshift(Number(rest & 0xffn));
    if (rest >= -128n && rest < 128n) return tlv(tag, bytes);
  }
}

export function name(oid: string) {
  const [first, second = 0, ...rest] = oid.split('.').map(Number);
  const digits = (arc: number, last = true): number[] => [
    ...(arc > 127 ? digits(Math.floor(arc / 128), false) : []),
    (arc % 128) + (last ? 0 : 128),
  ];
  return tlv(6, [first! * 40 + second, ...rest].flatMap((arc) => digits(arc))); // prettier-ignore
}

function elements(bytes: Buffer) {
  const found = [];
  for (let at = 0; at < bytes.length;) {
    const extra = bytes[at + 1]! > 127 ? bytes[at + 1]! - 128 : 0;
    const start = at + 2 + extra;
    const end = start + (extra ? bytes.readUIntBE(at + 2, extra) : bytes[at + 1]!);
    found.push({ tag: bytes[at]!, contents: bytes.subarray(start, end) });
    at = end;
  }
  return found;
}

function dotted(bytes: Buffer) {
  const arcs = [0];
  for (const byte of bytes) {
    arcs.push(arcs.pop()! * 128 + (byte & 127));
    if (byte < 128) arcs.push(0);
  }
  return [Math.floor(arcs[0]! / 40), arcs[0]! % 40, ...arcs.slice(1, -1)].join('.');
}

const sortKey = (oid: string) => oid.replace(/\d+/g, (arc) => arc.padStart(10, '0'));

/** Every fifth port is down, and the seventh is shut. */
export const portStatus = (port: number) => (port === 7 ? 'STOPPED' : port % 5 === 0 ? 'DOWN' : 'UP');

function switchObjects(): Item[] {
  const columns: [string, (port: number) => Buffer][] = [
    [`${IF}.1`, (port) => number(2, port)],
    [`${IF}.2`, (port) => tlv(4, `Ethernet port ${port}`)],
    [`${IF}.3`, () => number(2, 6)],
    [`${IF}.5`, () => number(0x42, 1e9)],
    [`${IF}.6`, (port) => tlv(4, [0x41, 0x42, 0x43, 0x44, 0x45, 0x40 + port])],
    [`${IF}.7`, (port) => number(2, portStatus(port) === 'STOPPED' ? 2 : 1)],
    [`${IF}.8`, (port) => number(2, portStatus(port) === 'UP' ? 1 : 2)],
    ...[10, 13, 14, 16, 19, 20].map((arc): (typeof columns)[0] => [
      `${IF}.${arc}`,
      (port) => number(0x41, 33000 + port),
    ]),
    [`${IFX}.1`, (port) => tlv(4, `e${port}`)],
    [`${IFX}.6`, (port) => number(0x46, 2n ** 63n + BigInt(port))],
    [`${IFX}.10`, (port) => number(0x46, port)],
    [`${IFX}.15`, () => number(0x42, 1000)],
    [`${IFX}.18`, (port) => tlv(4, `desk ${port}`)],
  ];
  return [
    { oid: '1.3.6.1.2.1.1.1.0', value: tlv(4, 'A raw switch') },
    { oid: '1.3.6.1.2.1.1.3.0', value: number(0x43, 0) },
    { oid: '1.3.6.1.2.1.1.5.0', value: tlv(4, 'raw') },
    { oid: '1.3.6.1.2.1.2.1.0', value: number(2, PORTS) },
    ...columns.flatMap(([column, value]) =>
      Array.from({ length: PORTS }, (_, at) => ({ oid: `${column}.${at + 1}`, value: value(at + 1) })),
    ),
  ];
}

function honestAnswer(objects: Item[], keys: string[], asked: Asked): Answer {
  const next = ({ oid }: { oid: string }): Item => {
    const key = sortKey(oid);
    const at = keys.indexOf(key);
    return objects[at >= 0 ? at + 1 : keys.findIndex((other) => other > key)] ?? { oid, value: tlv(0x82, []) };
  };
  const get = ({ oid }: { oid: string }) => objects[keys.indexOf(sortKey(oid))] ?? { oid, value: tlv(0x80, []) };
  const names = asked.oids.map((oid) => ({ oid, value: tlv(5, []) }));
  if (asked.type === 'bulk') {
    const items = names.slice(0, asked.nonRepeaters).map(next);
    let row: Item[] = names.slice(asked.nonRepeaters);
    for (let left = asked.repetitions; left > 0; left--) items.push(...(row = row.map(next)));
    return { items };
  }
  const items = names.map(asked.type === 'get' ? get : next);
  const missing = items.findIndex(({ value }) => value[0]! >= 0x80 && value[0]! <= 0x82);
  return asked.v1 && missing >= 0 ? { items: names, status: 2, index: missing + 1 } : { items };
}

export async function rawAgent(fault: Fault = {}) {
  const all = switchObjects().filter(({ value }) => !fault.v1 || value[0] !== 0x46);
  const objects = fault.objects?.(all) ?? all;
  const keys = objects.map(({ oid }) => sortKey(oid));
  const [socket, other] = [0, 1].map(() => createSocket('udp4').bind(0, '127.0.0.1'));
  await Promise.all([once(socket!, 'listening'), once(other!, 'listening')]);
  let closed = false;
  const agent = {
    fault,
    requests: 0,
    address: `127.0.0.1:${socket!.address().port}`,
    set(oid: string, value: Buffer) {
      const object = objects.find((each) => each.oid === oid);
      if (object) object.value = value;
    },
    close() {
      closed = true;
      for (const each of [socket, other]) each!.close();
    },
  };
  socket!.on('message', (datagram, remote) => {
    agent.requests++;
    agent.set('1.3.6.1.2.1.1.3.0', number(0x43, 9_000_000 + Math.round(performance.now() / 10)));
    const [version, community, pdu] = elements(elements(datagram)[0]!.contents);
    const fields = elements(pdu!.contents);
    const [id, nonRepeaters, repetitions] = fields
      .slice(0, 3)
      .map(({ contents }) => contents.readIntBE(0, contents.length));
    const oids = elements(fields[3]!.contents).map(({ contents }) => dotted(elements(contents)[0]!.contents));
    const type = pdu!.tag === 0xa0 ? 'get' : pdu!.tag === 0xa1 ? 'next' : 'bulk';
    const asked = { type, v1: version!.contents[0] === 0, id, nonRepeaters, repetitions, oids } as Asked;
    const honest = honestAnswer(objects, keys, asked);
    const answer = agent.fault.answer ? agent.fault.answer(honest, asked) : honest;
    if (!answer) return;
    const wrap = (tag: number, ...parts: Buffer[]) => tlv(tag, Buffer.concat(parts), answer.longForm);
    const list = wrap(0x30, ...answer.items.map(({ oid, value }) => wrap(0x30, name(oid), value)));
    const head = [answer.id ?? asked.id, answer.status ?? 0, answer.index ?? 0].map((each) => number(2, each));
    const message = wrap(0x30, wrap(2, version!.contents), wrap(4, community!.contents), wrap(0xa2, ...head, list));
    const reply = answer.surplus ? Buffer.concat([message, Buffer.alloc(1)]) : message;
    const send = () => closed || (answer.otherPort ? other : socket)!.send(reply, remote.port, remote.address);
    if (answer.delayMs) setTimeout(send, answer.delayMs);
    else send();
    if (answer.twice) send();
  });
  return agent;
}
