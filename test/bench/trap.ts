import { encodeCommunityMessage, notificationVarbinds, Value } from '../../snmp/index.js';
import { IF_ENTRY } from './work.js';

export function linkDown(port: number, number: number, type: 'Trap' | 'Inform' = 'Trap') {
  const payload = [1, 7, 8].map((column, at) => ({
    oid: `${IF_ENTRY}.${column}.${port}`,
    ...Value.integer([port, 1, 2][at]),
  }));
  const varbinds = notificationVarbinds('1.3.6.1.6.3.1.1.5.3', 100_000_000 + number, payload);
  return encodeCommunityMessage('2c', 'public', { type, requestId: 1_000_000 + number, varbinds });
}
