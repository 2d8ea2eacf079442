export * from './agent/index.js';
export * from './codec/index.js';
export { SnmpError, type SnmpErrorKind } from './manager/error.js';
export { type ManagerOptions, SnmpManager } from './manager/manager.js';
export * from './manager/notification.js';
export { NotificationReceiver, type ReceiverOptions } from './manager/receiver.js';
export type { NotificationContent, Notifier, NotifierOptions, SendingEngine } from './manager/sender.js';
export type { DropReason, ManagerStats } from './manager/stats.js';
export { type SweepObjects, SweepPlan } from './manager/sweep-plan.js';
export type { Lookup, ManagerWarning } from './manager/target.js';
export type * from './manager/types.js';
export {
  type AcceptedMessage,
  AuthoritativeEngine,
  type EngineIdentity,
  type EngineOptions,
  type RefusedMessage,
  type UsmStats,
  newEngineId,
} from './usm/engine.js';
export { AUTH_PROTOCOLS, PRIV_PROTOCOLS } from './usm/protocols.js';
export * from './mib/index.js';
export { deviceText, hexText } from './text/device-text.js';
