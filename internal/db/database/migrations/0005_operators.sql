-- What operators have done.

-- Windows in which matching incidents are stored but not told. A NULL matches everything.
CREATE TABLE mutes (
    id            INTEGER PRIMARY KEY,
    prefix        TEXT,
    asn           INTEGER,
    kind          TEXT,
    since         INTEGER NOT NULL,
    until         INTEGER NOT NULL, -- exclusive; removing a mute moves it back to the data's time
    reason        TEXT NOT NULL,
    operator      TEXT NOT NULL,
    made          INTEGER NOT NULL, -- by the operator's clock
    last_incident INTEGER NOT NULL, -- the highest ID at that time
    removed       INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE actions (
    id          INTEGER PRIMARY KEY,
    incident_id INTEGER NOT NULL REFERENCES incidents ON DELETE CASCADE,
    action      TEXT NOT NULL,    -- 'ack', 'accept', 'undo-ack' or 'undo-accept'
    operator    TEXT NOT NULL,    -- '' where it is not known
    time        INTEGER NOT NULL, -- by the operator's clock
    comment     TEXT NOT NULL
) STRICT;
CREATE INDEX actions_by_incident ON actions (incident_id);

-- Acceptances that an operator has undone, until the detector has taken note.
CREATE TABLE revocations (
    incident_id INTEGER PRIMARY KEY REFERENCES incidents ON DELETE CASCADE
) STRICT;
