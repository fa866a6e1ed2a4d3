/** A script in the shape of the sqlite3 shell's `.dump`, saved on Windows and then edited by hand. */
export const AWKWARD_SCRIPT = `\uFEFF/* A header; with a semicolon */
PRAGMA foreign_keys=OFF;
PRAGMA journal_mode = WAL;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "notes" (id INTEGER PRIMARY KEY, body TEXT NOT NULL, author INTEGER NOT NULL REFERENCES authors);
INSERT INTO notes VALUES(1,'semi;colon -- not a comment',7); -- the child comes first
CREATE TABLE authors (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL);
INSERT INTO authors VALUES(7,'O''Neil');;
CREATE TABLE audit (line);
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','words','words',0,'CREATE VIRTUAL TABLE words USING fts3(body)');
CREATE TABLE IF NOT EXISTS 'words_content'(docid INTEGER PRIMARY KEY, 'c0body');
INSERT INTO words_content VALUES(1,'dumped');
CREATE TABLE IF NOT EXISTS 'words_segments'(blockid INTEGER PRIMARY KEY, block BLOB);
CREATE TABLE IF NOT EXISTS 'words_segdir'(level INTEGER,idx INTEGER,start_block INTEGER,leaves_end_block INTEGER,end_block INTEGER,root BLOB,PRIMARY KEY(level, idx));
INSERT INTO words_segdir VALUES(0,0,0,0,'0 12',X'000664756d70656403010200');
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES('notes',NULL,'1');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('authors',41);
CREATE VIEW signed AS SELECT body, name FROM notes JOIN authors ON authors.id = author;
CREATE TRIGGER watch AFTER INSERT ON authors
BEGIN
  INSERT INTO audit VALUES (CASE WHEN new.id > 0 THEN 'COMMIT; ' || new.id END);
END;
PRAGMA writable_schema=OFF;
COMMIT;
VACUUM;
PRAGMA foreign_keys=ON
-- and no newline at the end`.replaceAll('\n', '\r\n');
