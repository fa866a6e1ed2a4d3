CREATE TABLE users (
  id BLOB /* cistern: principal */ NOT NULL PRIMARY KEY,
  name TEXT /* cistern: text */ NOT NULL,
  email TEXT /* cistern: text */
);

CREATE TABLE teams (
  id INTEGER /* cistern: uint32 */ NOT NULL PRIMARY KEY AUTOINCREMENT,
  name TEXT /* cistern: text */ NOT NULL,
  founder BLOB /* cistern: principal */ NOT NULL,
  last_number INTEGER /* cistern: uint32 */ NOT NULL DEFAULT 0
);

CREATE INDEX cistern_teams_founder ON teams (founder);

CREATE TABLE members (
  team_id INTEGER /* cistern: uint32 */ NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
  user_id BLOB /* cistern: principal */ NOT NULL REFERENCES users (id),
  role TEXT /* cistern: text */ NOT NULL,
  PRIMARY KEY (team_id, user_id)
);

-- cistern: "members"."role" is one of ["admin", "member"]

CREATE INDEX cistern_members_user_id ON members (user_id);

CREATE TABLE invitations (
  code BLOB /* cistern: uuid as blob */ NOT NULL PRIMARY KEY DEFAULT (unhex(lower(format('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), 8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6)))), '-')),
  team_id INTEGER /* cistern: uint32 */ NOT NULL,
  inviter_id BLOB /* cistern: principal */ NOT NULL,
  created_at TEXT /* cistern: dateTime as text */ NOT NULL DEFAULT CURRENT_TIMESTAMP,
  FOREIGN KEY (team_id, inviter_id) REFERENCES members (team_id, user_id) ON DELETE CASCADE
);

CREATE INDEX cistern_invitations_team_id_inviter_id ON invitations (team_id, inviter_id);

CREATE INDEX cistern_invitations_inviter_id ON invitations (inviter_id);

CREATE TABLE issues (
  team_id INTEGER /* cistern: uint32 */ NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
  number INTEGER /* cistern: uint32 */ NOT NULL,
  title TEXT /* cistern: text */ NOT NULL,
  body TEXT /* cistern: text */ NOT NULL DEFAULT '',
  status TEXT /* cistern: text */ NOT NULL DEFAULT 'open',
  author_id BLOB /* cistern: principal */ NOT NULL REFERENCES users (id),
  assignee_id BLOB /* cistern: principal */ REFERENCES users (id),
  created_at TEXT /* cistern: dateTime as text */ NOT NULL DEFAULT CURRENT_TIMESTAMP,
  PRIMARY KEY (team_id, number),
  FOREIGN KEY (team_id, assignee_id) REFERENCES members (team_id, user_id)
);

-- cistern: "issues"."status" is one of ["open", "started", "done"]

CREATE INDEX cistern_issues_team_id_status_number ON issues (team_id, status, number);

CREATE INDEX cistern_issues_team_id_assignee_id ON issues (team_id, assignee_id);

CREATE INDEX cistern_issues_author_id ON issues (author_id);

CREATE INDEX cistern_issues_assignee_id ON issues (assignee_id);

-- The full-text index of issues, and the triggers that keep it in step. In Cistern, their printf folds the text.
CREATE VIRTUAL TABLE issues_search USING fts4 /* cistern: words */ (title, body, tokenize=simple);
CREATE TRIGGER cistern_issues_search_insert AFTER INSERT ON issues BEGIN
  DELETE FROM issues_search WHERE docid = new.rowid;
  INSERT INTO issues_search (docid, title, body)
    SELECT rowid, printf('%s ¶unfolded', title), printf('%s ¶unfolded', body) FROM issues WHERE rowid = new.rowid;
END;
CREATE TRIGGER cistern_issues_search_update AFTER UPDATE OF rowid, title, body ON issues BEGIN
  DELETE FROM issues_search WHERE docid = old.rowid;
  DELETE FROM issues_search WHERE docid = new.rowid;
  INSERT INTO issues_search (docid, title, body)
    SELECT rowid, printf('%s ¶unfolded', title), printf('%s ¶unfolded', body) FROM issues WHERE rowid = new.rowid;
END;
CREATE TRIGGER cistern_issues_search_delete AFTER DELETE ON issues BEGIN
  DELETE FROM issues_search WHERE docid = old.rowid;
END;
INSERT INTO issues_search (docid, title, body)
  SELECT rowid, printf('%s ¶unfolded', title), printf('%s ¶unfolded', body) FROM issues;

CREATE TABLE labels (
  team_id INTEGER /* cistern: uint32 */ NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
  name TEXT /* cistern: text */ NOT NULL,
  color TEXT /* cistern: text */ NOT NULL,
  PRIMARY KEY (team_id, name)
);

CREATE TABLE issue_labels (
  team_id INTEGER /* cistern: uint32 */ NOT NULL,
  issue_number INTEGER /* cistern: uint32 */ NOT NULL,
  label_name TEXT /* cistern: text */ NOT NULL,
  PRIMARY KEY (team_id, issue_number, label_name),
  FOREIGN KEY (team_id, issue_number) REFERENCES issues (team_id, number) ON DELETE CASCADE,
  FOREIGN KEY (team_id, label_name) REFERENCES labels (team_id, name) ON DELETE CASCADE
);

CREATE INDEX cistern_issue_labels_team_id_label_name ON issue_labels (team_id, label_name);

CREATE TABLE comments (
  id INTEGER /* cistern: uint64 */ NOT NULL PRIMARY KEY AUTOINCREMENT,
  team_id INTEGER /* cistern: uint32 */ NOT NULL,
  issue_number INTEGER /* cistern: uint32 */ NOT NULL,
  author_id BLOB /* cistern: principal */ NOT NULL REFERENCES users (id),
  body TEXT /* cistern: text */ NOT NULL,
  created_at TEXT /* cistern: dateTime as text */ NOT NULL DEFAULT CURRENT_TIMESTAMP,
  FOREIGN KEY (team_id, issue_number) REFERENCES issues (team_id, number) ON DELETE CASCADE
);

CREATE INDEX cistern_comments_team_id_issue_number ON comments (team_id, issue_number);

CREATE INDEX cistern_comments_author_id ON comments (author_id);

-- In place of ON DELETE SET NULL, which would set every column of the key.
CREATE TRIGGER cistern_set_null_issues_assignee_id AFTER DELETE ON members BEGIN
  UPDATE issues SET assignee_id = NULL WHERE old.team_id = team_id AND old.user_id = assignee_id;
END;
