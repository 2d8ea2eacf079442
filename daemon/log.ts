import winston from 'winston';
import type { z } from 'zod';
import { escapeText } from '../protocol/escape.js';
import { choice, section } from './config/fields.js';

const LEVELS = ['error', 'warn', 'info', 'debug'] as const;

export interface LogConfig {
  level: (typeof LEVELS)[number];
  format: 'text' | 'json';
}

export const logSection: z.ZodType<LogConfig, object> = section({
  level: choice(LEVELS).default('info'),
  format: choice(['text', 'json']).default('text'),
});

const QUIET_MS = 60_000;
const MOST_SUBJECTS = 1000;

/** The daemon's log, on standard error. Messages are escaped here, so callers pass device text as it is. */
export class Log {
  private readonly logger: winston.Logger = winston.createLogger();
  private readonly recent: Set<string> = new Set();
  private recentSince: number = 0;

  constructor(
    private readonly daemon: string,
    config: LogConfig,
  ) {
    this.configure(config);
  }

  configure({ level, format }: LogConfig): void {
    const { combine, json, printf, timestamp } = winston.format;
    const asText = printf(
      (entry) => `${String(entry.timestamp)} ${entry.level} ${this.daemon}: ${escapeText(String(entry.message))}`,
    );
    this.logger.configure({
      level,
      defaultMeta: { daemon: this.daemon },
      format: combine(timestamp(), format === 'json' ? json() : asText),
      transports: [new winston.transports.Console({ stderrLevels: [...LEVELS] })],
    });
  }

  error(message: string): void {
    this.write('error', message);
  }

  warn(message: string): void {
    this.write('warn', message);
  }

  info(message: string): void {
    this.write('info', message);
  }

  debug(message: string): void {
    this.write('debug', message);
  }

  /** For what can happen per packet or per poll: each subject is logged at most once a minute. */
  warnRarely(subject: string, message: string): void {
    if (performance.now() - this.recentSince > QUIET_MS) {
      this.recent.clear();
      this.recentSince = performance.now();
    }
    if (this.recent.has(subject) || this.recent.size >= MOST_SUBJECTS) return;
    this.recent.add(subject);
    this.warn(message);
  }

  /** A fault of our own, which the daemon outlives. */
  bug(where: string, error: unknown): void {
    this.warnRarely(where, `internal error in ${where}: ${(error instanceof Error && error.stack) || String(error)}`);
  }

  private write(level: LogConfig['level'], message: string): void {
    // winston formats an entry before it looks at the level.
    if (this.logger.isLevelEnabled(level)) this.logger.log({ level, message });
  }
}
