import { describe, expect, test } from 'vitest';
import { ScriptFlows } from '../../packages/database/src/shards/script-flows.ts';

function originsOf(table, script) {
  const flows = new ScriptFlows(['orders', 'Labels', 'settings']);
  flows.follow(script);
  return [...new Set(flows.originsOf(table))].sort().join();
}

describe("a migration's rows are followed", () => {
  test.each([
    'INSERT INTO labels (name) SELECT DISTINCT label FROM orders',
    'insert or ignore into main."LABELS" select 1 from json_each(\'[]\') AS j, main.[orders]',
    'REPLACE INTO labels SELECT 1 FROM (labels JOIN orders USING (id))',
    'UPDATE OR ABORT labels SET uses = (SELECT count(*) FROM orders WHERE label = labels.id)',
    'UPDATE labels SET uses = o.n FROM (SELECT 1 AS n FROM orders) AS o',
    'DELETE FROM labels WHERE id NOT IN (SELECT label FROM orders)',
    'DELETE FROM labels WHERE id IN orders',
    'WITH used AS (SELECT label FROM orders) INSERT INTO labels SELECT * FROM used',
    'CREATE TEMP TABLE IF NOT EXISTS t AS SELECT * FROM orders; INSERT INTO labels SELECT * FROM t; DROP TABLE t',
    'CREATE VIEW v AS SELECT * FROM orders; INSERT INTO labels SELECT * FROM v',
    'CREATE TABLE n (a); INSERT INTO n SELECT 1 FROM labels, orders; DROP TABLE labels; ALTER TABLE n RENAME TO labels',
    'CREATE TRIGGER t AFTER INSERT ON labels BEGIN SELECT 1; END; INSERT INTO labels SELECT 1 FROM orders',
  ])('through %s', (script) => expect(originsOf('labels', script)).toBe('labels,orders'));

  test.each([
    'UPDATE labels SET settings = orders, a = 1 WHERE a IS DISTINCT FROM orders AND a IN (settings, orders)',
    "INSERT INTO labels SELECT orders, 'from orders' FROM labels ORDER BY a, settings -- from orders",
    'ALTER TABLE labels ADD COLUMN a REFERENCES orders; ALTER TABLE labels RENAME a TO orders',
    'CREATE TABLE n (a); INSERT INTO n SELECT * FROM labels; DROP TABLE labels; ALTER TABLE n RENAME TO labels',
    'CREATE TABLE t AS SELECT * FROM orders; DROP TABLE IF EXISTS t; CREATE TABLE t (a); INSERT INTO labels SELECT * FROM t',
    'CREATE TRIGGER t AFTER INSERT ON orders BEGIN SELECT CASE 1 WHEN 1 THEN 1 END; INSERT INTO labels SELECT 1 FROM orders; END',
  ])('and not through %s', (script) => expect(originsOf('labels', script)).toBe('labels'));
});
