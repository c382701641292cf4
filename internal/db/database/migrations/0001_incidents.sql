-- Times are Unix seconds of the data's time, unless a column says otherwise.

CREATE TABLE facts (
    name  TEXT PRIMARY KEY,
    value ANY NOT NULL
) STRICT;

CREATE TABLE files (
    digest      BLOB PRIMARY KEY, -- SHA-256 of the stored bytes
    name        TEXT NOT NULL,
    status      TEXT NOT NULL,    -- 'complete' or 'damaged'
    learned     INTEGER NOT NULL, -- it was read with --learn
    first_event INTEGER,
    last_event  INTEGER,
    events      INTEGER NOT NULL
) STRICT;

CREATE TABLE origins (
    prefix     TEXT NOT NULL,
    origin_asn INTEGER NOT NULL,
    first_seen INTEGER NOT NULL,
    last_seen  INTEGER, -- NULL while some peer has the route
    PRIMARY KEY (prefix, origin_asn)
) STRICT, WITHOUT ROWID;

CREATE TABLE incidents (
    id           INTEGER PRIMARY KEY,
    kind         TEXT NOT NULL,
    severity     INTEGER NOT NULL, -- 0 info, 1 low, 2 medium, 3 high
    score        INTEGER NOT NULL,
    state        TEXT NOT NULL,
    suspect_asn  INTEGER,
    first_seen   INTEGER NOT NULL,
    last_seen    INTEGER NOT NULL,
    peers        INTEGER NOT NULL,
    prefix_count INTEGER NOT NULL,
    acknowledged INTEGER,          -- by the operator's clock
    summary      TEXT NOT NULL,
    evidence     TEXT NOT NULL,    -- JSON
    rules        TEXT NOT NULL     -- JSON
) STRICT;
CREATE INDEX incidents_by_rank ON incidents (score DESC, first_seen, id, severity, kind, state, last_seen, suspect_asn, acknowledged);
CREATE INDEX incidents_by_suspect ON incidents (suspect_asn);

CREATE TABLE incident_victims (
    incident_id INTEGER NOT NULL REFERENCES incidents ON DELETE CASCADE,
    asn         INTEGER NOT NULL,
    PRIMARY KEY (incident_id, asn)
) STRICT, WITHOUT ROWID;
CREATE INDEX incident_victims_by_asn ON incident_victims (asn);

CREATE TABLE incident_prefixes (
    incident_id INTEGER NOT NULL REFERENCES incidents ON DELETE CASCADE,
    prefix      TEXT NOT NULL,
    origin_asn  INTEGER NOT NULL, -- 0 where the routes have none
    cover       TEXT,             -- the victims' prefix, where that is a shorter one
    victim_asns TEXT NOT NULL,    -- JSON
    state       TEXT NOT NULL,
    first_seen  INTEGER NOT NULL,
    last_seen   INTEGER NOT NULL,
    PRIMARY KEY (incident_id, prefix, origin_asn)
) STRICT, WITHOUT ROWID;
CREATE INDEX incident_prefixes_by_prefix ON incident_prefixes (prefix);
CREATE INDEX incident_prefixes_by_cover ON incident_prefixes (cover) WHERE cover IS NOT NULL;

CREATE TABLE incident_stories (
    incident_id INTEGER PRIMARY KEY REFERENCES incidents ON DELETE CASCADE,
    story       TEXT NOT NULL -- JSON: sample paths and the timeline
) STRICT;

-- Incidents that an operator has accepted, until the detector has taken note.
CREATE TABLE acceptances (
    incident_id INTEGER PRIMARY KEY REFERENCES incidents ON DELETE CASCADE
) STRICT;

-- The detector's memory, in the pieces that it makes.
CREATE TABLE detector_state (
    position INTEGER PRIMARY KEY,
    piece    BLOB NOT NULL
) STRICT;
