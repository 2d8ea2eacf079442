/** A part of migration 1: all that changes a journal. Being functions, they never wait for a client while locking. */
export const JOURNAL_FUNCTIONS = `
  -- Attaching, unlike creating in place, does not wait for those who are reading.
  CREATE FUNCTION icms.open_slice(_journal integer, _at timestamptz) RETURNS integer LANGUAGE plpgsql AS $$
  DECLARE
    j icms.journals;
    part text;
  BEGIN
    UPDATE icms.journals SET slice = slice + 1 WHERE journal = _journal RETURNING * INTO j;
    UPDATE icms.slices SET closed = _at, last_seq = j.head WHERE journal = _journal AND closed IS NULL;
    INSERT INTO icms.slices VALUES (_journal, j.slice, _at);
    part := format('icms.events_%s_%s', _journal, j.slice);
    EXECUTE format('CREATE TABLE %s (LIKE icms.event_rows)', part);
    EXECUTE format('ALTER TABLE icms.event_rows ATTACH PARTITION %s FOR VALUES FROM (%s, %s) TO (%2$s, %4$s)',
                   part, _journal, j.slice, j.slice + 1);
    RETURN j.slice;
  END $$;

  CREATE FUNCTION icms.open_journal(_name text, _id text, _at timestamptz) RETURNS SETOF icms.journals
  LANGUAGE plpgsql AS $$
  DECLARE
    made integer;
  BEGIN
    IF NOT EXISTS (SELECT FROM icms.journals WHERE name = _name) THEN
      INSERT INTO icms.journals (name, id) VALUES (_name, _id) ON CONFLICT DO NOTHING RETURNING journal INTO made;
      IF FOUND THEN PERFORM icms.open_slice(made, _at); END IF;
    END IF;
    RETURN QUERY SELECT * FROM icms.journals WHERE name = _name;
  END $$;

  CREATE FUNCTION icms.drop_journal(_name text) RETURNS void LANGUAGE plpgsql AS $$
  DECLARE
    doomed integer := (SELECT journal FROM icms.journals WHERE name = _name FOR UPDATE);
    part integer;
  BEGIN
    FOR part IN SELECT slice FROM icms.slices WHERE journal = doomed LOOP
      EXECUTE format('DROP TABLE icms.events_%s_%s', doomed, part);
    END LOOP;
    DELETE FROM icms.blocks WHERE journal = doomed;
    DELETE FROM icms.records WHERE journal = doomed;
    DELETE FROM icms.journals WHERE journal = doomed;
  END $$;

  CREATE FUNCTION icms.slice_bytes(_journal integer, _slice integer) RETURNS bigint LANGUAGE sql STABLE
    AS $$ SELECT coalesce(pg_total_relation_size(to_regclass(format('icms.events_%s_%s', _journal, _slice))), 0) $$;

  -- An event is [time, kind, token, text, data, origin, its number there, verdict]; a record, [space, key, value].
  -- The batches _from to _through of a run commit once: asked again, this returns the run's last receipt.
  -- A pool's member gives its _site, and may then write only under the units that it holds.
  CREATE FUNCTION icms.append(
    _journal integer, _id text, _run text, _from bigint, _through bigint, _seen bigint,
    _daemon text, _site text, _events jsonb, _records jsonb
  ) RETURNS jsonb LANGUAGE plpgsql AS $$
  DECLARE
    j icms.journals;
    this_server text := extract(epoch FROM pg_postmaster_start_time()) || ' ' || 'icms.journals'::regclass::oid;
    result jsonb;
    left_out bigint[];
    refused bigint := 0;
    added bigint;
    item record;
  BEGIN
    SELECT * INTO j FROM icms.journals WHERE journal = _journal AND id = _id FOR NO KEY UPDATE;
    IF NOT FOUND THEN RAISE 'the journal was replaced' USING ERRCODE = 'P0002'; END IF;
    SELECT receipt INTO result FROM icms.receipts WHERE journal = _journal AND run = _run;
    IF (result->>'through')::bigint >= _from THEN RETURN result || '{"repeated": true}'; END IF;

    -- A restored backup or a failover may have cost the newest events, whose numbers must not be used again.
    IF j.server IS DISTINCT FROM this_server AND greatest(j.head, _seen) > 0 THEN
      j.next := greatest(j.next, _seen + 1, least(extract(epoch FROM now() - j.created) * 1e5, 1e14)::bigint);
    END IF;

    SELECT coalesce(array_agg(at), '{}') INTO left_out
      FROM jsonb_array_elements(_events) WITH ORDINALITY AS batch (e, at)
      JOIN icms.origins o ON o.journal = _journal AND o.origin = e->>5 WHERE (e->>6)::bigint <= o.seq;
    IF _site IS NOT NULL THEN
      SELECT left_out || array_agg(at), count(*) INTO left_out, refused
        FROM jsonb_array_elements(_events) WITH ORDINALITY AS batch (e, at)
        WHERE CASE WHEN e->>1 = 'change' THEN icms.fenced(_journal, _daemon, _site, lower(e->>2)) END;
    END IF;
    -- Masters that come to the same verdict on a token record it once.
    FOR item IN SELECT at, lower(e->>2) AS key, e->>7 AS status
      FROM jsonb_array_elements(_events) WITH ORDINALITY AS batch (e, at) WHERE e->>7 IS NOT NULL ORDER BY at
    LOOP
      INSERT INTO icms.records AS r (journal, space, key, value) VALUES (_journal, 'verdict', item.key, item.status)
        ON CONFLICT (journal, space, slot) DO UPDATE SET value = excluded.value WHERE r.value <> excluded.value;
      IF NOT FOUND THEN left_out := left_out || item.at; END IF;
    END LOOP;

    WITH written AS (
      INSERT INTO icms.event_rows
      SELECT _journal, j.slice, j.next - 1 + row_number() OVER (ORDER BY at), (e->>0)::bigint, (e->>6)::bigint,
             e->>1, e->>2, e->>3, e->>4, e->>5
      FROM jsonb_array_elements(_events) WITH ORDINALITY AS batch (e, at) WHERE at NOT IN (SELECT unnest(left_out))
      RETURNING seq, time, kind, origin, origin_seq
    ), summed AS (
      INSERT INTO icms.blocks AS b
      SELECT _journal, seq / 1024, j.slice, min(time), max(time), array_agg(DISTINCT kind) FROM written GROUP BY 2
      ON CONFLICT (journal, block, slice) DO UPDATE SET earliest = least(b.earliest, excluded.earliest),
        latest = greatest(b.latest, excluded.latest), kinds = ARRAY(SELECT DISTINCT unnest(b.kinds || excluded.kinds))
    ), marked AS (
      INSERT INTO icms.origins SELECT _journal, origin, max(origin_seq) FROM written WHERE origin IS NOT NULL GROUP BY 2
      ON CONFLICT (journal, origin) DO UPDATE SET seq = excluded.seq
    )
    SELECT count(*) INTO added FROM written;

    IF _site IS NOT NULL THEN
      SELECT coalesce(jsonb_agg(r), '[]') INTO _records FROM jsonb_array_elements(_records) AS batch (r)
        WHERE NOT icms.fenced(_journal, _daemon, _site, r->>1);
    END IF;
    INSERT INTO icms.records (journal, space, key, value)
      SELECT _journal, r->>0, r->>1, r->>2 FROM jsonb_array_elements(_records) AS batch (r) WHERE r->>2 IS NOT NULL
      ON CONFLICT (journal, space, slot) DO UPDATE SET value = excluded.value;
    FOR item IN SELECT r->>0 AS space, r->>1 AS key FROM jsonb_array_elements(_records) AS batch (r)
      WHERE r->>2 IS NULL
    LOOP
      DELETE FROM icms.records WHERE journal = _journal AND space = item.space AND slot = icms.slot(item.key);
    END LOOP;

    IF added > 0 THEN
      UPDATE icms.journals SET head = j.next + added - 1, next = j.next + added, server = this_server
        WHERE journal = _journal;
      PERFORM pg_notify('icms', _journal || ' events ' || _run);
    END IF;
    result := jsonb_build_object(
      'from', _from, 'through', _through, 'before', j.head, 'first', j.next, 'leftOut', left_out, 'refused', refused);
    INSERT INTO icms.receipts VALUES (_journal, _run, result) ON CONFLICT (journal, run) DO UPDATE SET receipt = result;
    RETURN result;
  END $$;

  -- Closes the newest slice when it is old or large enough, or else drops the oldest when it is past the limits.
  CREATE FUNCTION icms.prune(_journal integer, _keep interval, _bytes bigint) RETURNS boolean
  LANGUAGE plpgsql SET lock_timeout = '250ms' AS $$
  DECLARE
    j icms.journals;
    oldest icms.slices;
    kept bigint;
  BEGIN
    SELECT * INTO j FROM icms.journals WHERE journal = _journal FOR NO KEY UPDATE;
    SELECT greatest(j.pruned, max(last_seq)) INTO kept FROM icms.slices WHERE journal = _journal;
    IF j.head > kept AND (
      icms.slice_bytes(_journal, j.slice) > _bytes / 16 OR now() - least(_keep / 16, '1 day') >
        (SELECT opened FROM icms.slices WHERE journal = _journal AND slice = j.slice)
    ) THEN
      PERFORM icms.open_slice(_journal, clock_timestamp());
      RETURN true;
    END IF;
    SELECT * INTO oldest FROM icms.slices WHERE journal = _journal AND closed IS NOT NULL ORDER BY slice LIMIT 1;
    IF NOT FOUND OR oldest.closed >= now() - _keep
      AND (SELECT sum(icms.slice_bytes(journal, slice)) FROM icms.slices WHERE journal = _journal) <= _bytes
    THEN
      RETURN false;
    END IF;
    EXECUTE format('DROP TABLE icms.events_%s_%s', _journal, oldest.slice);
    DELETE FROM icms.blocks WHERE journal = _journal AND block <= oldest.last_seq / 1024 AND slice = oldest.slice;
    DELETE FROM icms.slices WHERE journal = _journal AND slice = oldest.slice;
    UPDATE icms.journals SET pruned = greatest(pruned, oldest.last_seq) WHERE journal = _journal;
    RETURN true;
  EXCEPTION WHEN lock_not_available THEN
    -- A report or a dump is reading the events. Writers must not queue behind it, so this waits for the next round.
    RETURN false;
  END $$;`;
