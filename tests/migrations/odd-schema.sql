-- What real SQLite schemas have, and generated ones do not.
CREATE TABLE "Order Details" (
  "Order ID" INT NOT NULL,
  [Line #] SMALLINT NOT NULL,
  `select` VARCHAR(10) DEFAULT 'it''s',
  "Unit Price" DECIMAL(10, 2) NOT NULL DEFAULT 0,
  Unit_Price DOUBLE PRECISION,
  "constructor" UNSIGNED BIG INT,
  "2nd" BOOLEAN NOT NULL DEFAULT FALSE,
  "名前" NATIVE CHARACTER(70),
  total REAL GENERATED ALWAYS AS ("Unit Price" * 2) STORED,
  PRIMARY KEY ("Order ID", [Line #])
) WITHOUT ROWID;
INSERT INTO "Order Details" VALUES (1, 2, 'x', 65.43, 0.5, 9007199254740993, 1, 'é');

CREATE TABLE shipments (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  line, "order",
  state TEXT NOT NULL DEFAULT packed CHECK (state IN ('packed', 'sent')),
  FOREIGN KEY (line, "order") REFERENCES "order details" ([Line #], "Order ID") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO shipments (line, "order") VALUES (2, 1);

CREATE TABLE teams (code TEXT PRIMARY KEY, lead_id REFERENCES people DEFERRABLE INITIALLY DEFERRED);
CREATE TABLE people (
  id INTEGER PRIMARY KEY,
  team TEXT NOT NULL REFERENCES teams (code) ON DELETE SET NULL,
  boss INTEGER DEFAULT 1 REFERENCES people ON DELETE SET DEFAULT,
  email TEXT UNIQUE COLLATE NOCASE,
  bio TEXT
);
INSERT INTO teams VALUES ('007', 1);
INSERT INTO people VALUES (1, '007', NULL, 'a@example.com', 'likes tea');
CREATE INDEX people_partial ON people (team) WHERE boss IS NULL;
CREATE UNIQUE INDEX people_expression ON people (lower(bio));
CREATE TABLE badges (person_id INTEGER PRIMARY KEY REFERENCES people, email TEXT REFERENCES people (email), loose TEXT REFERENCES people);
CREATE TABLE members (team TEXT REFERENCES teams, person INT REFERENCES people, PRIMARY KEY (team, person));

CREATE TABLE times (
  plain DATETIME, iso TIMESTAMP, day DATE, day_and_time DATE, seconds DATETIME, millis TIMESTAMP, julian DATETIME,
  mixed DATETIME, vague DATETIME, created_at INTEGER, updatedAt TEXT, play_time INTEGER,
  by_default INTEGER DEFAULT (strftime('%s', 'now')), stamped TEXT DEFAULT CURRENT_TIMESTAMP, clock TIME
);
INSERT INTO times VALUES (
  '2021-03-04 05:06:07', '2021-03-04T07:06:07+02:00', '2021-03-04', '2021-03-04 05:06:07', 1614834367, 1614834367000,
  julianday('2021-03-04 05:06:07'), '2021-03-04 05:06:07', 'last spring', 1614834367, '2021-03-04T05:06:07.000Z', 185,
  NULL, NULL, '05:06'
);
INSERT INTO times (mixed, by_default, stamped) VALUES (1614834367, NULL, NULL);

CREATE TABLE "table" (name STRING NOT NULL UNIQUE, anything, doc JSON, id UUID, bytes BLOB, n INTEGER DEFAULT '');
INSERT INTO "table" VALUES ('a', 1, '{"a":1}', 'f47ac10b-58cc-4372-a567-0e02b2c3d479', x'00ff', 1), ('b', 'two', '3', NULL, NULL, NULL);
CREATE TABLE metrics (key TEXT PRIMARY KEY, value ANY) STRICT;
CREATE TABLE _private (n);

CREATE VIEW staff AS SELECT email, name FROM people, "table";
CREATE VIRTUAL TABLE bios USING fts4 (bio, content=people);
CREATE TRIGGER people_indexed AFTER INSERT ON people BEGIN
  INSERT INTO bios (docid, bio) VALUES (new.id, new.bio);
END;
