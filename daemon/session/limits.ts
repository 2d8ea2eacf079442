/** What one client, or all together, may take. Each is far above real use. */
export const LIMITS = {
  connections: 5000,
  /** Connections from one address that have yet to log in. */
  awaitingLogin: 200,
  loginMs: 30_000,
  followers: 500,
  subscriptions: 100_000,
  globSubscriptions: 1000,
  unknownCommands: 10,
  failedLogins: 3,
  /** Pushes waiting for a reader, in characters: room for half a million tokens changing at once. */
  pushBacklog: 64 * 1024 * 1024,
  /** A reader with this much waiting that takes nothing for `stallMs` is closed too. */
  stalledBacklog: 1024 * 1024,
  stallMs: 5000,
} as const;
