// The readers of raw SQL and of JSON paths, with SQLite as the judge.
import assert from 'node:assert/strict';
import { SqliteError } from '#engine';
import { sqlitePath } from '../../packages/database/src/plan/filters/json-path.ts';
import { checkedStatement } from '../../packages/database/src/plan/raw/sql-text.ts';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { codeOf } from '../../packages/schema/src/sql/lexemes.ts';
import { tokenize } from '../../packages/schema/src/sql/tokens.ts';
import { times } from '../support/lists.ts';
import { fuzzer, orRefused, REFUSED } from './fuzzer.ts';
import { damagedTexts } from './inputs.ts';

const STATEMENTS = [
  `SELECT 'a'';b' AS "c"";", 1.5e3 AS [d;'] -- ;'\n, x'00' /* ; */;`,
  'SELECT (1, (2)) = (0x1F, .5) AS `a``;`; -- the end',
  "VALUES ('--', '/*', 1_0, 2e1_0); SELECT 2",
];
const PIECES = [...'\'"`[]();,-*/.xe01 \n$:@#', '--', '/*', '*/', "''", '; SELECT 3', "x'"];
const SECOND = '; INSERT INTO reached VALUES (1)';

/** A statement that passes the check is one statement to SQLite too, and means the same when it is made of its tokens alone. */
export const statements = fuzzer((random) => {
  const { sql } = openNodeEngine();
  sql.script('CREATE TABLE reached (one)');
  sql.begin();
  const run = (work) => {
    try {
      return work();
    } catch (error) {
      if (error instanceof SqliteError) return REFUSED;
      throw error;
    }
  };
  const damaged = damagedTexts(random, STATEMENTS, PIECES);
  const spelt = (text, tokens) =>
    tokens
      .map(({ kind, start, end, children }) =>
        kind === 'group' ? `(${spelt(text, children)})` : text.slice(start, end),
      )
      // Each sign is a token, so those of an operator such as `->` must stay together.
      .map((token, at) =>
        tokens[at - 1]?.end === tokens[at].start && tokens[at].kind === 'symbol' ? token : ` ${token}`,
      )
      .join('');
  return {
    next: () => damaged() + (random.chance(0.3) ? SECOND : ''),
    judge(text) {
      assert.equal(codeOf(text).length, text.length);
      const tokens = tokenize(text);
      const checked = orRefused(() => checkedStatement(text, 'read', 0), 'INVALID_QUERY');
      if (checked === REFUSED) return 'refused';
      if (text.endsWith(SECOND)) {
        run(() => sql.script(text));
        assert.deepEqual(sql.query('SELECT * FROM reached'), []);
      }
      const rows = run(() => sql.query(checked));
      if (rows === REFUSED) return 'refusedBySqlite';
      assert.deepEqual(
        sql.query(
          spelt(
            text,
            tokens.filter(({ start }) => start < checked.length),
          ),
        ),
        rows,
      );
      return 'accepted';
    },
  };
});

const KEY_PIECES = [...'ab.[]"\'\\$#*0 é😀\n'];

/** A path leads SQLite to the value that it names, and a damaged one is refused or is a path to SQLite too. */
export const jsonPaths = fuzzer((random) => {
  const { sql } = openNodeEngine();
  const damaged = damagedTexts(
    random,
    ['a."b.c"[0]', '["x"][\'y\'].z'],
    [...KEY_PIECES, '[9999999999]', '\\u00'],
  );
  const key = () => times(random.below(4), () => random.pick(KEY_PIECES)).join('');
  const spell = (step) =>
    step === 0
      ? '[0]'
      : /^[ab0]+$/.test(step)
        ? `.${step}`
        : random.pick(['.%', '[%]']).replace('%', () => JSON.stringify(step));
  return {
    next() {
      const steps = times(1 + random.below(3), () => (random.chance(0.3) ? 0 : key()));
      const path = steps.map(spell).join('').replace(/^\./, '');
      const json = JSON.stringify(
        steps.reduceRight((inner, step) => (step === 0 ? [inner] : { [step]: inner }), 7),
      );
      return random.chance(0.3) ? { path, json, isIntact: true } : { path: damaged(path), json };
    },
    judge({ path, json, isIntact }) {
      const spelled = sqlitePath(path);
      const value = spelled && sql.query('SELECT ? ->> ?', [json, spelled])[0][0];
      if (isIntact) assert.equal(value, 7);
      return spelled ? 'accepted' : 'refused';
    },
  };
});
