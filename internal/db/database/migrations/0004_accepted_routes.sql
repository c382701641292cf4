-- What the detector cannot rebuild from the other tables and a RIB.

-- The highest ID that an incident has had. Pruning must not let one be given twice.
INSERT INTO facts SELECT 'last_incident', coalesce(max(id), 0) FROM incidents;

CREATE TRIGGER incident_is_counted AFTER INSERT ON incidents BEGIN
    UPDATE facts SET value = new.id WHERE name = 'last_incident' AND value < new.id;
END;

-- The routes that operators have accepted. They outlive their incidents, as the detector's trust does.
CREATE TABLE accepted_routes (
    incident_id INTEGER NOT NULL,
    kind        TEXT NOT NULL,
    suspect_asn INTEGER NOT NULL, -- 0 where nobody is to blame
    prefix      TEXT NOT NULL,
    origin_asn  INTEGER NOT NULL,
    first_seen  INTEGER NOT NULL,
    last_seen   INTEGER NOT NULL,
    PRIMARY KEY (incident_id, prefix, origin_asn)
) STRICT, WITHOUT ROWID;

CREATE VIEW incident_routes AS
SELECT id, kind, coalesce(suspect_asn, 0) AS suspect_asn, prefix, origin_asn, p.first_seen, p.last_seen
FROM incidents JOIN incident_prefixes AS p ON incident_id = id;

INSERT INTO accepted_routes SELECT * FROM incident_routes
WHERE id IN (SELECT incident_id FROM accepted_severities UNION SELECT incident_id FROM acceptances);

CREATE TRIGGER routes_are_accepted AFTER INSERT ON acceptances BEGIN
    DELETE FROM accepted_routes WHERE incident_id = new.incident_id;
    INSERT INTO accepted_routes SELECT * FROM incident_routes WHERE id = new.incident_id;
END;
