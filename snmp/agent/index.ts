export type { AccessRule } from './access.js';
export { type AgentOptions, type Refusal, SnmpAgent } from './agent.js';
export { ObjectStore, type SetHooks, type StoredValue } from './object-store.js';
export { OidMap, type Ordered } from './oid-map.js';
export type { AgentRequest, Requester, Responder } from './request.js';
export { type Recording, formatSnmprec, parseSnmprec } from './snmprec.js';
export { type Change, NO_SUCH_INSTANCE, StatusError, type StatusName, type Subtree } from './subtree.js';
export { type Accepts, Value } from './values.js';
export { View, type ViewSubtrees } from './view.js';
