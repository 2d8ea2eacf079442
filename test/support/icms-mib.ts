import { onTestFinished } from 'vitest';
import { type Credentials, type Notification, NotificationReceiver } from '../../snmp/index.js';

export const ICMS_MIB = '1.3.6.1.4.1.8072.9999.9999';
export const TOKEN_CHANGE = `${ICMS_MIB}.0.1`;

export const LAB = { version: '2c', community: 'public', writeCommunity: 'private' } as const;
export const MON = {
  version: '3',
  user: 'mon',
  auth: 'sha256',
  authKey: 'auth-phrase',
  priv: 'aes',
  privKey: 'priv-phrase',
} as const;

export const tokenCell = (column: number, token: string) => `${ICMS_MIB}.4.1.${column}.${Buffer.from(token).join('.')}`;
export const maintenanceCell = (column: number, token: string) =>
  `${ICMS_MIB}.5.1.${column}.${Buffer.from(token).join('.')}`;

/** Another manager's trap port, for the length of the current test. It acknowledges every inform. */
export async function otherManager(port = 0, credentials: Credentials[] = [LAB, MON]) {
  const received: Notification[] = [];
  const onNotification = (notification: Notification) => (received.push(notification), notification.acknowledge());
  const receiver = new NotificationReceiver({ credentials, onNotification });
  const bound = await receiver.listen('127.0.0.1', port);
  onTestFinished(() => receiver.close());
  return { received, port: bound.port, address: `127.0.0.1:${bound.port}`, close: () => receiver.close() };
}
