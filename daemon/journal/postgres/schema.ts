import type pg from 'pg';
import { UnusableStore } from '../store.js';
import { JOURNAL_FUNCTIONS } from './journal-functions.js';
import { POOL_SCHEMA } from './pool-schema.js';

const TABLES = `
  -- Whoever changes a journal locks its row first, so its events commit in the order of their numbers.
  CREATE TABLE icms.journals (
    journal integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    id text NOT NULL,
    created timestamptz NOT NULL DEFAULT now(),
    head bigint NOT NULL DEFAULT 0,
    next bigint NOT NULL DEFAULT 1,
    pruned bigint NOT NULL DEFAULT 0,
    imported bigint,
    slice integer NOT NULL DEFAULT 0,
    server text,
    pool_version bigint NOT NULL DEFAULT 0
  );
  -- A slice is the partition of the events that were stored from "opened" until "closed".
  CREATE TABLE icms.slices (
    journal integer REFERENCES icms.journals ON DELETE CASCADE,
    slice integer,
    opened timestamptz NOT NULL,
    closed timestamptz,
    last_seq bigint,
    PRIMARY KEY (journal, slice)
  );
  CREATE TABLE icms.event_rows (
    journal integer NOT NULL,
    slice integer NOT NULL,
    seq bigint NOT NULL,
    time bigint NOT NULL,
    origin_seq bigint,
    kind text COLLATE "C" NOT NULL,
    token text COLLATE "C" NOT NULL,
    text text NOT NULL,
    data text,
    origin text
  ) PARTITION BY RANGE (journal, slice);
  CREATE INDEX ON icms.event_rows (seq);
  CREATE INDEX ON icms.event_rows (lower(left(token, 300)), kind, seq);
  -- A summary of each run of 1024 numbers, so that a search by time or kind passes over most of the journal.
  CREATE TABLE icms.blocks (
    journal integer,
    block bigint,
    slice integer,
    earliest bigint NOT NULL,
    latest bigint NOT NULL,
    kinds text[] NOT NULL,
    PRIMARY KEY (journal, block, slice)
  );
  CREATE TABLE icms.origins (
    journal integer REFERENCES icms.journals ON DELETE CASCADE,
    origin text,
    seq bigint NOT NULL,
    PRIMARY KEY (journal, origin)
  );
  -- An index entry has a size limit, and a key has none.
  CREATE FUNCTION icms.slot(key text) RETURNS text LANGUAGE sql IMMUTABLE
    AS $$ SELECT CASE WHEN length(key) <= 400 THEN key ELSE left(key, 400) || md5(key) END $$;
  CREATE TABLE icms.records (
    journal integer NOT NULL,
    space text COLLATE "C" NOT NULL,
    slot text COLLATE "C" GENERATED ALWAYS AS (icms.slot(key)) STORED,
    key text COLLATE "C" NOT NULL,
    value text NOT NULL,
    PRIMARY KEY (journal, space, slot)
  ) WITH (fillfactor = 80);
  -- The last commit of each run of a daemon: what makes a write safe to repeat.
  CREATE TABLE icms.receipts (
    journal integer REFERENCES icms.journals ON DELETE CASCADE,
    run text,
    receipt jsonb NOT NULL,
    PRIMARY KEY (journal, run)
  );`;

const VIEWS = String.raw`
  CREATE VIEW icms.events AS
    SELECT j.name AS journal, e.seq, to_timestamp(e.time / 1000.0) AS time, e.kind,
           split_part(e.token, '.', 1) AS site, e.token, e.text
    FROM icms.event_rows e JOIN icms.journals j USING (journal);
  CREATE VIEW icms.traps AS
    SELECT journal, seq, time, site, token, split_part(text, ' ', 1) AS name,
           substring(text FROM '^\S+ from=(\S+)') AS source, substring(text FROM '^\S+ from=\S+ (.*)') AS varbinds
    FROM icms.events WHERE kind = 'trap';
  CREATE VIEW icms.changes AS
    SELECT journal, seq, time, site, token, split_part(text, ' ', 1) AS old, split_part(text, ' ', 2) AS new,
           btrim(substring(text FROM ' reason=("(?:[^"\\]|\\.)*"|\S*)'), '"') AS reason
    FROM icms.events WHERE kind = 'change';
  CREATE VIEW icms.audits AS
    SELECT journal, seq, time, site, token, split_part(text, ' ', 1) AS who, split_part(text, ' ', 2) AS command,
           substring(text FROM '^\S+ \S+ (.*)') AS details
    FROM icms.events WHERE kind = 'audit';
  CREATE VIEW icms.tokens AS
    SELECT j.name AS journal, state->>'token' AS token, state->>'status' AS status,
           to_timestamp((state->>'since')::numeric / 1000) AS since, state->>'reason' AS reason,
           state->>'cause' AS cause, state->>'description' AS description, state->'ack'->>'user' AS acknowledged_by,
           to_timestamp((state->'maintenance'->>'until')::numeric / 1000) AS maintenance_until
    FROM icms.records r JOIN icms.journals j USING (journal),
         -- JSON may spell what text cannot hold.
         LATERAL (SELECT regexp_replace(r.value, '\\u(0000|d[89a-f]..)', '\\ufffd', 'g')::jsonb AS state OFFSET 0) parsed
    WHERE r.space = 'token';`;

/** Entry n takes a database from version n to n + 1. A released entry is never edited. */
export const MIGRATIONS: readonly string[] = [TABLES + POOL_SCHEMA + JOURNAL_FUNCTIONS + VIEWS];

/** "iCMS" in ASCII. */
const MIGRATION_LOCK = 0x69434d53;

async function versionOf(client: pg.Client): Promise<number> {
  const found = await client.query("SELECT FROM pg_tables WHERE schemaname = 'icms' AND tablename = 'migrations'");
  if (found.rowCount === 0) return 0;
  const { rows } = await client.query<{ version: number | null }>(
    'SELECT max(version) AS version FROM icms.migrations',
  );
  return rows[0]?.version ?? 0;
}

/** Each step is sent as one message, which the server runs as one transaction without waiting for the client. */
export async function migrate(client: pg.Client, label: string, steps: readonly string[] = MIGRATIONS): Promise<void> {
  const { rows } = await client.query<{ server_encoding: string }>('SHOW server_encoding');
  if (rows[0]?.server_encoding !== 'UTF8') {
    throw new UnusableStore(`${label} is not encoded in UTF8; create it with: createdb -E UTF8 -T template0`);
  }
  const version = await versionOf(client);
  if (version > steps.length) {
    throw new UnusableStore(
      `${label} has schema version ${version}, but this release knows up to ${steps.length}; upgrade iCMS`,
    );
  }
  for (const [at, step] of steps.entries()) {
    if (at < version) continue;
    const text = `
      SET LOCAL statement_timeout = 0;
      SELECT pg_advisory_xact_lock(${MIGRATION_LOCK});
      DO $migration$ BEGIN
        IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'icms') THEN CREATE SCHEMA icms; END IF;
        CREATE TABLE IF NOT EXISTS icms.migrations (version integer PRIMARY KEY, applied timestamptz DEFAULT now());
        INSERT INTO icms.migrations VALUES (${at + 1}) ON CONFLICT DO NOTHING;
        IF FOUND THEN EXECUTE $step$ ${step} $step$; END IF;
      END $migration$`;
    const statement = { text, query_timeout: 600_000 };
    await client.query(statement);
  }
}
