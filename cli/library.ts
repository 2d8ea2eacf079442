export * as protocol from '../protocol/index.js';
export * from '../snmp/index.js';
export { Client, CommandError, connect, type ConnectOptions } from '../protocol/index.js';
