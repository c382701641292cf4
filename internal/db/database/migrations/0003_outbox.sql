-- Who is to be told. A name holds no address, since that may be a secret.
CREATE TABLE destinations (
    name       TEXT PRIMARY KEY,
    configured INTEGER NOT NULL, -- when a job last named it, by the machine's clock
    last_gap   INTEGER NOT NULL  -- it knows of the gaps up to this ID
) STRICT, WITHOUT ROWID;

-- Incidents that have changed since a destination's last digest. The triggers
-- below write it, so a change and its entry are one transaction.
CREATE TABLE outbox (
    destination TEXT NOT NULL REFERENCES destinations ON DELETE CASCADE,
    incident_id INTEGER NOT NULL REFERENCES incidents ON DELETE CASCADE,
    PRIMARY KEY (incident_id, destination)
) STRICT, WITHOUT ROWID;
CREATE INDEX outbox_by_destination ON outbox (destination);

-- What each destination knows of an incident.
CREATE TABLE told (
    destination TEXT NOT NULL REFERENCES destinations ON DELETE CASCADE,
    incident_id INTEGER NOT NULL REFERENCES incidents ON DELETE CASCADE,
    heard       INTEGER NOT NULL, -- 0 if the incident was history when the destination was added
    severity    INTEGER NOT NULL, -- the highest so far
    state       TEXT NOT NULL,
    reopenings  INTEGER NOT NULL,
    PRIMARY KEY (incident_id, destination)
) STRICT, WITHOUT ROWID;

-- Messages that have not been delivered yet. Every attempt sends this key and body.
CREATE TABLE digests (
    id          INTEGER PRIMARY KEY,
    destination TEXT NOT NULL REFERENCES destinations ON DELETE CASCADE,
    key         TEXT NOT NULL,
    made        INTEGER NOT NULL, -- by the machine's clock
    body        BLOB NOT NULL
) STRICT;

-- Stretches without data. Those of one collector and kind do not overlap.
CREATE TABLE told_gaps (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    collector TEXT NOT NULL,
    kind      TEXT NOT NULL,
    since     INTEGER NOT NULL,
    until     INTEGER NOT NULL,
    status    TEXT NOT NULL,
    reason    TEXT NOT NULL,
    recorded  INTEGER NOT NULL -- by the machine's clock
) STRICT;
CREATE INDEX told_gaps_by_time ON told_gaps (collector, kind, until);

-- The severity at which an incident was accepted. Unlike a row of acceptances, this stays.
CREATE TABLE accepted_severities (
    incident_id INTEGER PRIMARY KEY REFERENCES incidents ON DELETE CASCADE,
    severity    INTEGER NOT NULL
) STRICT;

-- The triggers avoid conflicts rather than resolve them, because the statement
-- that fires one overrides its conflict policy.
CREATE TRIGGER incident_begins AFTER INSERT ON incidents BEGIN
    INSERT INTO outbox SELECT name, new.id FROM destinations;
END;

CREATE TRIGGER incident_changes AFTER UPDATE ON incidents
WHEN new.severity > old.severity OR new.state != old.state OR new.rules != old.rules OR new.acknowledged IS NOT old.acknowledged BEGIN
    DELETE FROM outbox WHERE incident_id = new.id;
    INSERT INTO outbox SELECT name, new.id FROM destinations;
END;

CREATE TRIGGER incident_is_accepted AFTER INSERT ON acceptances BEGIN
    DELETE FROM accepted_severities WHERE incident_id = new.incident_id;
    INSERT INTO accepted_severities SELECT id, severity FROM incidents WHERE id = new.incident_id;
END;
