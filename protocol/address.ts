export interface Address {
  host: string;
  port: number;
}

export const MASTERD_PORT = 7160;
export const CMSD_PORT = 7161;
export const WEB_PORT = 7180;

function isIpv6(host: string): boolean {
  return /^[\da-f:.]+(%[\w.-]+)?$/i.test(host) && URL.canParse(`tcp://[${host.replace(/%.*/, '')}]`);
}

function isHost(host: string): boolean {
  if (!/^[\d.]+$/.test(host)) return /^\w([\w.-]{0,252})$/.test(host) && !host.includes('..');
  const octets = host.split('.');
  // A leading zero means octal to some resolvers and decimal to others.
  return octets.length === 4 && octets.every((octet) => /^(0|[1-9]\d*)$/.test(octet) && Number(octet) <= 255);
}

/** Reads `host`, `host:port`, an IPv6 address, or `[IPv6]:port`. Without `defaultPort`, the port must be given. */
export function parseAddress(text: string, defaultPort?: number): Address | undefined {
  const bracketed = /^\[(.+)\](?::(\d+))?$/.exec(text);
  const [, host = text, digits] = bracketed ?? /^([^:]+):(\d+)$/.exec(text) ?? [];
  const port = digits === undefined ? defaultPort : Number(digits);
  const valid = bracketed || host.includes(':') ? isIpv6(host) : isHost(host);
  return valid && port !== undefined && port <= 65535 ? { host, port } : undefined;
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
