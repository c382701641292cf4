-- The ROAs that overlapped each watched prefix when the nightly job last looked.
CREATE TABLE watched_roas (
    prefix TEXT PRIMARY KEY,
    as_of  INTEGER NOT NULL, -- the export's time
    roas   TEXT NOT NULL     -- a JSON list
) STRICT, WITHOUT ROWID;

-- Changes to those ROAs that a destination has yet to be told of.
CREATE TABLE roa_changes (
    id          INTEGER PRIMARY KEY,
    destination TEXT NOT NULL REFERENCES destinations ON DELETE CASCADE,
    change      TEXT NOT NULL -- a JSON object
) STRICT;
