import assert from 'node:assert/strict';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { fuzzer } from './fuzzer.ts';
import { damagedTexts } from './inputs.ts';

const TEXTS = [
  'Phở bò, Straße',
  'a OR b NEAR/2 "c d" -e f*',
  '我爱北京 iPhone手机',
  'ฉันกินข้าว किताब',
  'مَرْحَبًا ｶﾞｽ 한국어',
  'ｏﬃce ４２ ℹ️',
];
const PIECES = [
  ...'"*-^:() aZ0İßﷺ\u00ad\u0301\u0323\u3099\u1100\u1161\u11a8\u200d',
  ' AND ',
  'NOT',
  '\u0301'.repeat(31),
];

/** No text is query syntax, a text with words finds and highlights itself, and highlighting loses nothing. */
export const search = fuzzer((random) => {
  const { sql } = openNodeEngine();
  sql.script('CREATE VIRTUAL TABLE texts USING fts4 (body)');
  // One transaction holds all the cases, which spares each a commit.
  sql.begin();
  const damaged = damagedTexts(random, TEXTS, PIECES);
  const anyCharacter = () => String.fromCodePoint(random.magnitude(0x80, 0x10ffff)).toWellFormed();
  return {
    next: () => [
      random.chance(0.3) ? anyCharacter() + damaged() + anyCharacter() : damaged(),
      random.below(2),
    ],
    judge([text, isPrefix]) {
      sql.begin();
      sql.query('INSERT INTO texts VALUES (cistern_words(?))', [text]);
      const [[terms, found, highlighted]] = sql.query(
        `SELECT terms, (SELECT count(*) FROM texts WHERE texts MATCH terms), cistern_highlight(?1, terms)
         FROM (SELECT cistern_terms(?1, ?2) AS terms)`,
        [text, isPrefix],
      );
      sql.rollback();
      const parts = JSON.parse(highlighted);
      assert.match(terms, /^(?:"[^"*]+\*?"(?: |$))*$/);
      assert.equal(parts.map((part) => part.text).join(''), text);
      assert.deepEqual([found === 1, parts.some(({ isMatch }) => isMatch)], [terms !== '', terms !== '']);
      return found ? 'accepted' : 'wordless';
    },
  };
});
