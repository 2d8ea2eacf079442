/** A part of migration 1: the members of each site's pool, and who holds what. All times are the database's. */
export const POOL_SCHEMA = `
  -- "daemon" tells two processes with one name apart. "units" is all that the member's config has.
  CREATE TABLE icms.members (
    journal integer REFERENCES icms.journals ON DELETE CASCADE,
    member text,
    daemon text NOT NULL,
    expires timestamptz NOT NULL,
    units text[] NOT NULL,
    PRIMARY KEY (journal, member)
  );
  -- A lease lasts as long as its member's row, so one update renews them all.
  CREATE TABLE icms.leases (
    journal integer,
    unit text COLLATE "C",
    member text NOT NULL,
    granted timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (journal, unit),
    FOREIGN KEY (journal, member) REFERENCES icms.members ON DELETE CASCADE
  );
  CREATE VIEW icms.owners AS
    SELECT j.name AS journal, l.unit AS token, l.member, l.granted, m.expires
    FROM icms.leases l JOIN icms.members m USING (journal, member) JOIN icms.journals j USING (journal);

  -- Whether a token, or a record's key, lies under a unit whose lease this daemon does not hold.
  CREATE FUNCTION icms.fenced(_journal integer, _daemon text, _site text, _key text) RETURNS boolean
  LANGUAGE sql STABLE AS $$
    SELECT starts_with(_key, _site || '.') AND NOT EXISTS (
      SELECT FROM icms.leases l JOIN icms.members m USING (journal, member)
      WHERE l.journal = _journal AND l.unit = substring(_key FROM '^[\\w-]+\\.[\\w-]*') AND m.daemon = _daemon)
  $$;

  CREATE FUNCTION icms.pool_changed(_journal integer) RETURNS void LANGUAGE sql AS $$
    UPDATE icms.journals SET pool_version = pool_version + 1 WHERE journal = _journal;
    SELECT pg_notify('icms', _journal || ' pool');
  $$;

  -- Joins or renews, gives leases back, and takes free ones. Returns the pool's version; NULL when the name is taken.
  CREATE FUNCTION icms.renew(
    _journal integer, _member text, _daemon text, _lease interval, _reap boolean,
    _units text[], _give text[], _take text[]
  ) RETURNS bigint LANGUAGE plpgsql AS $$
  DECLARE
    changed boolean;
  BEGIN
    PERFORM FROM icms.journals WHERE journal = _journal FOR NO KEY UPDATE;
    DELETE FROM icms.members
      WHERE journal = _journal AND daemon <> _daemon AND _reap AND expires < clock_timestamp()
         OR journal = _journal AND daemon = _daemon AND member <> _member;
    changed := FOUND;
    UPDATE icms.members SET expires = clock_timestamp() + _lease, units = coalesce(_units, units)
      WHERE journal = _journal AND member = _member AND daemon = _daemon;
    IF NOT FOUND THEN
      INSERT INTO icms.members VALUES (_journal, _member, _daemon, clock_timestamp() + _lease, coalesce(_units, '{}'))
        ON CONFLICT DO NOTHING;
      IF NOT FOUND THEN RETURN NULL; END IF;
      changed := true;
    END IF;
    DELETE FROM icms.leases WHERE journal = _journal AND member = _member AND unit = ANY (_give);
    changed := changed OR FOUND;
    INSERT INTO icms.leases SELECT _journal, unnest(_take), _member ON CONFLICT DO NOTHING;
    IF changed OR FOUND OR _units IS NOT NULL THEN PERFORM icms.pool_changed(_journal); END IF;
    RETURN (SELECT pool_version FROM icms.journals WHERE journal = _journal);
  END $$;

  CREATE FUNCTION icms.leave(_journal integer, _daemon text) RETURNS void LANGUAGE sql AS $$
    SELECT icms.pool_changed(_journal);
    DELETE FROM icms.members WHERE journal = _journal AND daemon = _daemon;
  $$;`;
