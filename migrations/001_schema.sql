CREATE TABLE users (
  id INTEGER /* cistern: uint32 */ NOT NULL PRIMARY KEY AUTOINCREMENT,
  name TEXT /* cistern: text */ NOT NULL,
  email TEXT /* cistern: text */ NOT NULL,
  created_at TEXT /* cistern: dateTime as text */ NOT NULL DEFAULT CURRENT_TIMESTAMP
);

CREATE TABLE posts (
  id INTEGER /* cistern: uint32 */ NOT NULL PRIMARY KEY AUTOINCREMENT,
  title TEXT /* cistern: text */ NOT NULL,
  content TEXT /* cistern: text */ NOT NULL,
  published INTEGER /* cistern: boolean */ NOT NULL DEFAULT 0,
  author_id INTEGER /* cistern: uint32 */ NOT NULL REFERENCES users (id)
);

CREATE INDEX cistern_posts_author_id ON posts (author_id);

CREATE TABLE profiles (
  id INTEGER /* cistern: uint32 */ NOT NULL PRIMARY KEY AUTOINCREMENT,
  owner BLOB /* cistern: principal */ NOT NULL,
  name TEXT /* cistern: text */ NOT NULL,
  bio TEXT /* cistern: text */ NOT NULL,
  balance INTEGER /* cistern: uint64 */ NOT NULL DEFAULT 0
);

CREATE INDEX cistern_profiles_owner ON profiles (owner);

-- The full-text index of profiles, and the triggers that keep it in step.
CREATE VIRTUAL TABLE profiles_search USING fts4 (name, bio, content=profiles, tokenize=unicode61);
CREATE TRIGGER cistern_profiles_search_insert AFTER INSERT ON profiles BEGIN
  INSERT INTO profiles_search (docid, name, bio) VALUES (new.rowid, new.name, new.bio);
END;
CREATE TRIGGER cistern_profiles_search_before_update BEFORE UPDATE OF id, name, bio ON profiles BEGIN
  DELETE FROM profiles_search WHERE docid = old.rowid;
END;
CREATE TRIGGER cistern_profiles_search_after_update AFTER UPDATE OF id, name, bio ON profiles BEGIN
  INSERT INTO profiles_search (docid, name, bio) VALUES (new.rowid, new.name, new.bio);
END;
CREATE TRIGGER cistern_profiles_search_delete BEFORE DELETE ON profiles BEGIN
  DELETE FROM profiles_search WHERE docid = old.rowid;
END;
INSERT INTO profiles_search (profiles_search) VALUES ('rebuild');
