import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ObjectStore, Value, encodeCommunityMessage, standardObjects } from '../../../snmp/index.js';
import { runs } from '../../support/property.js';
import { at, ROOT, serve } from './serve.js';

it('outlives damaged requests, with no internal error', async () => {
  const { agent, socket, port, ask, errors } = await serve({ maxMessageSize: 484 });
  const store = new ObjectStore([
    [`${ROOT}.1.0`, Value.integer(1)],
    [`${ROOT}.2.0`, Value.oid(ROOT)],
  ]);
  agent.serve([store, ...standardObjects(agent, { description: 'test' })]);
  const varbinds = [at(`${ROOT}.1.0`, Value.integer(5)), at(`${ROOT}.2.0`, Value.oid('1.3.4294967295'))];
  const request = fc
    .tuple(fc.constantFrom('1', '2c'), fc.constantFrom('Get', 'GetNext', 'GetBulk', 'Set'), fc.nat())
    .map(([version, type, requestId]) =>
      encodeCommunityMessage(version, 'private', { type, requestId, errorIndex: 9, varbinds }),
    );
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(request, damage, async (datagram, edits) => {
      for (const [position, byte] of edits) datagram[position % datagram.length] = byte;
      socket.send(datagram, port, '127.0.0.1');
      const probe = await ask('2c', 'public', { type: 'Get', requestId: -7, varbinds });
      expect([probe.status, errors]).toEqual(['noError', []]);
    }),
    runs(1500),
  );
});
