export const IF_ENTRY = '1.3.6.1.2.1.2.2.1';
export const IFX_ENTRY = '1.3.6.1.2.1.31.1.1.1';

/** What every poller reads of every port: admin and oper status, then octets, errors and discards, in and out. */
export const COLUMNS = [
  ...[7, 8].map((column) => `${IF_ENTRY}.${column}`),
  ...[6, 10].map((column) => `${IFX_ENTRY}.${column}`),
  ...[14, 20, 13, 19].map((column) => `${IF_ENTRY}.${column}`),
];

export const V2C = { version: '2c', community: 'public' } as const;
export const V3 = {
  version: '3',
  user: 'bench',
  auth: 'sha256',
  authKey: 'authauthauth',
  priv: 'aes',
  privKey: 'privprivpriv',
} as const;
/** For collectd, which has no SHA-256. */
export const V3_SHA1 = { ...V3, user: 'benchsha1', auth: 'sha' } as const;

export const AGENT_PORT = 11_161;

export function hostOf(device: number) {
  return `127.1.${Math.floor(device / 250)}.${(device % 250) + 1}`;
}

export function hostsOf(devices: number) {
  return Array.from({ length: devices }, (_, device) => hostOf(device));
}

/** Default settings but for the interval. */
export function cmsdConfig(devices: number, interval: number, credentials: object = V2C, agentPort = AGENT_PORT) {
  return {
    site: 'bench',
    credentials: { fleet: credentials },
    defaults: { credentials: 'fleet', interval: `${interval}s` },
    devices: hostsOf(devices).map((host, device) => ({ name: `sw${device}`, address: `${host}:${agentPort}` })),
  };
}

export interface FleetReport {
  /** Polls that read a device's last port. */
  polls: number;
  /** The longest time between two polls of one answering device, in seconds. */
  longestGap: number;
}
