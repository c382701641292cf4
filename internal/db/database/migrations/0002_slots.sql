-- The days that the nightly job has taken up, for each collector.
CREATE TABLE nights (
    day         INTEGER NOT NULL, -- its first second, in UTC
    collector   TEXT NOT NULL,
    through     INTEGER NOT NULL, -- its slots are recorded up to here: the next midnight, once it is done
    first_tried INTEGER,          -- when it was first and last done, by the operator's clock
    last_tried  INTEGER,
    PRIMARY KEY (day, collector)
) STRICT, WITHOUT ROWID;

-- The files that a night should have.
CREATE TABLE slots (
    day       INTEGER NOT NULL,
    collector TEXT NOT NULL,
    kind      TEXT NOT NULL,    -- 'rib' or 'updates'
    start     INTEGER NOT NULL,
    until     INTEGER NOT NULL,
    name      TEXT NOT NULL,    -- '' where the archive lists no file
    status    TEXT NOT NULL,    -- 'ok', 'empty', 'missing' or 'damaged'
    reason    TEXT NOT NULL,
    PRIMARY KEY (day, collector, kind, start),
    FOREIGN KEY (day, collector) REFERENCES nights ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
