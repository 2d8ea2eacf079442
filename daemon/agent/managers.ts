import { roleCovers } from '../../protocol/commands.js';
import { CommandError, type ErrorCode } from '../../protocol/errors.js';
import { type AccessRule, type Requester, StatusError, type StatusName } from '../../snmp/agent/index.js';
import type { Credentials } from '../../snmp/codec/types.js';
import type { Caller, SnmpLogin } from '../access/access.js';
import { dispatch } from '../commands/dispatch.js';
import type { DaemonConfig } from '../config/common.js';
import type { Core } from '../core.js';
import type { ManagerConfig } from './config.js';

const STATUS_OF: Partial<Record<ErrorCode, StatusName>> = {
  forbidden: 'noAccess',
  'login-required': 'noAccess',
  'no-such-token': 'inconsistentName',
  'no-such-action': 'inconsistentValue',
  'not-supported': 'inconsistentValue',
  'bad-argument': 'wrongValue',
  limit: 'resourceUnavailable',
};

/** Each secret of one entry becomes credentials of its own, so that a request says which of them it knew. */
function loginsOf({ name, user }: ManagerConfig, credentials: Credentials): [Credentials, SnmpLogin][] {
  if (credentials.version === '3') {
    const proof = credentials.auth ? 'authenticated' : 'none';
    return [[{ ...credentials }, { name: credentials.user, user: user ?? credentials.user, proof }]];
  }
  const { version, community, writeCommunity } = credentials;
  const reader: [Credentials, SnmpLogin] = [
    { version, community },
    { name, proof: 'none' },
  ];
  if (writeCommunity === undefined) return [reader];
  return [
    [
      { version, community: writeCommunity },
      { name, user, proof: 'write-community' },
    ],
    reader,
  ];
}

/** Turns the managers that `agent` lists into callers, whose writes are commands like any other. */
export class Managers {
  readonly rules: AccessRule[] = [];
  private readonly logins: Map<Credentials, SnmpLogin> = new Map();

  constructor(
    private readonly core: Core,
    config: DaemonConfig,
  ) {
    for (const manager of config.agent?.credentials ?? []) {
      const named = config.credentials[manager.name];
      const { from: networks, view } = manager;
      const from = networks && ((address: string): boolean => networks.some((network) => network.contains(address)));
      for (const [credentials, login] of named ? loginsOf(manager, named) : []) {
        const write = (address: string): boolean => roleCovers(core.access.snmpCaller(address, login).role, 'control');
        this.logins.set(credentials, login);
        this.rules.push({ credentials, from, view, write });
      }
    }
  }

  callerOf({ source, credentials }: Requester): Caller {
    const login = this.logins.get(credentials);
    if (!login) throw new StatusError('authorizationError');
    return this.core.access.snmpCaller(source, login);
  }

  /** Rejects with the nearest SNMP status. The audit line has the whole sentence. */
  async run(requester: Requester, line: string): Promise<void> {
    try {
      await dispatch(this.core, { line, caller: this.callerOf(requester) });
    } catch (error) {
      throw error instanceof CommandError ? new StatusError(STATUS_OF[error.code] ?? 'commitFailed') : error;
    }
  }
}
