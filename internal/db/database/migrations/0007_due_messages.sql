-- A message that ends an alert is not sent before this time, by the machine's clock.
ALTER TABLE digests ADD COLUMN due INTEGER NOT NULL DEFAULT 0;
