DROP TRIGGER cistern_profiles_search_insert;
DROP TRIGGER cistern_profiles_search_before_update;
DROP TRIGGER cistern_profiles_search_after_update;
DROP TRIGGER cistern_profiles_search_delete;
DROP TABLE profiles_search;

-- The full-text index of profiles, and the triggers that keep it in step. In Cistern, their printf folds the text.
CREATE VIRTUAL TABLE profiles_search USING fts4 /* cistern: words */ (name, bio, tokenize=simple);
CREATE TRIGGER cistern_profiles_search_insert AFTER INSERT ON profiles BEGIN
  DELETE FROM profiles_search WHERE docid = new.rowid;
  INSERT INTO profiles_search (docid, name, bio)
    SELECT rowid, printf('%s ¶unfolded', name), printf('%s ¶unfolded', bio) FROM profiles WHERE rowid = new.rowid;
END;
CREATE TRIGGER cistern_profiles_search_update AFTER UPDATE OF id, name, bio ON profiles BEGIN
  DELETE FROM profiles_search WHERE docid = old.rowid;
  DELETE FROM profiles_search WHERE docid = new.rowid;
  INSERT INTO profiles_search (docid, name, bio)
    SELECT rowid, printf('%s ¶unfolded', name), printf('%s ¶unfolded', bio) FROM profiles WHERE rowid = new.rowid;
END;
CREATE TRIGGER cistern_profiles_search_delete AFTER DELETE ON profiles BEGIN
  DELETE FROM profiles_search WHERE docid = old.rowid;
END;
INSERT INTO profiles_search (docid, name, bio)
  SELECT rowid, printf('%s ¶unfolded', name), printf('%s ¶unfolded', bio) FROM profiles;
