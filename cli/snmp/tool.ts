import { parseAddress, type Address } from '../../protocol/address.js';
import type { Credentials, Oid, Varbind } from '../../snmp/codec/types.js';
import { SnmpError } from '../../snmp/manager/error.js';
import { SnmpManager } from '../../snmp/manager/manager.js';
import type { Session, SessionOptions } from '../../snmp/manager/types.js';
import { MibError, type Mib } from '../../snmp/mib/index.js';
import { loadWithProgress } from '../mib/folder-flag.js';
import { print, printError } from '../mib/terminal.js';
import { credentialsFrom, timingFrom } from './credential-flags.js';
import { reportRefusal, reportTimeout } from './failure-output.js';
import { oidOutput } from './oid-output.js';
import { outputStyle, type OutputStyle } from './output-style.js';
import type { ToolFlags } from './tool-flags.js';
import { varbindOutput } from './value-output.js';

const AGENT_PORT = 161;
/** Net-SNMP's defaults. */
const TIMING = { timeoutMs: 1000, retries: 5, steadyTimeout: true };

/** Reads `host`, `host:port`, `[::1]:161`, or any of them after `udp:` or `udp6:`. */
function agentAddress(agent: string, defaultPort: number): Address {
  if (/^(tcp|tcp6|unix|ssh|tls|tlstcp|dtls|dtlsudp):/i.test(agent)) throw new Error(`${agent}: only UDP is spoken`);
  const address = parseAddress(agent.replace(/^udp(6|v6|ipv6)?:/i, ''), defaultPort);
  if (!address) throw new Error(`${JSON.stringify(agent)} is not an agent; write host, host:port or [IPv6]:port`);
  return address;
}

/** One run of a tool: the agent that it talks to, the names that it knows, and how it prints. */
export class Tool {
  readonly manager: SnmpManager = new SnmpManager();
  readonly credentials: Credentials;
  readonly style: OutputStyle;

  private constructor(
    readonly agent: string,
    readonly flags: ToolFlags,
    readonly mib: Mib,
  ) {
    this.credentials = credentialsFrom(flags);
    this.style = outputStyle(flags);
  }

  /** Runs `work`, and turns a failed request into Net-SNMP's message and exit code. */
  static async run(agent: string, flags: ToolFlags, work: (tool: Tool) => Promise<void>): Promise<void> {
    const { mib, summary } = await loadWithProgress(flags.mibs);
    const tool = new Tool(agent, flags, mib);
    try {
      await work(tool);
    } catch (error) {
      // What failed to load matters only once a name is missed.
      if (error instanceof MibError && error.code === 'unknown-name') printError(summary);
      if (!(error instanceof SnmpError)) throw error;
      if (error.kind === 'timeout') reportTimeout(agent, error, tool.credentials.version === '3');
      else if (error.status === undefined) throw error;
      else reportRefusal(error.status, error.oid && tool.name(error.oid));
    } finally {
      await tool.manager.close();
    }
  }

  target(defaultPort: number): SessionOptions {
    return {
      ...agentAddress(this.agent, defaultPort),
      credentials: this.credentials,
      ...TIMING,
      ...timingFrom(this.flags),
    };
  }

  session(options: Partial<SessionOptions> = {}): Session {
    return this.manager.session({ ...this.target(AGENT_PORT), ...options });
  }

  /** As in Net-SNMP, a lone dot is the whole tree. */
  resolve(text: string): Oid {
    return this.mib.resolve(text === '.' ? '1' : text);
  }

  /** Reads operands that come in threes: an OID, a type (`=` for the MIB's), and a value. */
  varbinds(operands: readonly string[], checked: boolean): Varbind[] {
    const varbinds: Varbind[] = [];
    for (let at = 0; at < operands.length; at += 3) {
      const [name = '', type, text] = operands.slice(at, at + 3);
      if (text === undefined) throw new Error(`${name} needs a type and a value, as in: sysName.0 s core-1`);
      const oid = this.resolve(name);
      varbinds.push({ oid, ...this.mib.parseValue(oid, text, type, { checked }) });
    }
    return varbinds;
  }

  name(oid: Oid): string {
    return oidOutput(this.mib, oid, this.style);
  }

  async print(varbinds: readonly Varbind[]): Promise<void> {
    await print(varbinds.map((varbind) => varbindOutput(this.mib, varbind, this.style)));
    for (const { oid, warning } of varbinds) if (warning) printError([`Warning: ${this.name(oid)}: ${warning}`]);
  }
}
