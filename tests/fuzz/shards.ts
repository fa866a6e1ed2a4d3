// What the parties to a cluster say to each other in JSON, and the pages of rows that go with it.
import assert from 'node:assert/strict';
import { runCommand } from '#database';
import { BUCKETS, COMMAND_FORMS, countBuckets, isOwnership, isShardMap, parseAs, withoutRange } from '#query';
import { schema } from '../fixtures/shards/schema.ts';
import { Random } from '../simulation/random.ts';
import { times } from '../support/lists.ts';
import { openShard } from './database.ts';
import { endingOf, fuzzer, orRefused, REFUSED } from './fuzzer.ts';
import { damagedBytes, damagedJson, damagedTexts } from './inputs.ts';
import { JSON_PIECES } from './value-text.ts';

const RANGE = [2048, BUCKETS - 1];
const ALL = [[0, BUCKETS - 1]];

/** Takes two shards through a move. `before` sees each command ahead of its turn, with the shard that gets it. */
function driveMove(before) {
  const [home, member] = [openShard(schema, 1), openShard(schema, 2)];
  home.db.products.insert({ name: 'a' });
  home.db.shops.insertMany(times(6, (index) => ({ id: `shop${index}` })));
  const send = (shard, name, argument, page = new Uint8Array()) => {
    const command = { ...argument, name, home: home.id };
    before(shard, command, page);
    const reply = runCommand(shard, JSON.stringify(command), page);
    return [JSON.parse(reply.answer), reply.page];
  };
  const [copies] = send(home, 'digestCopies');
  const { release, stamp } = copies;
  send(member, 'join', { discardRows: false, release });
  const [copiesPlace, copiesPage] = send(home, 'readCopies', { from: 0 });
  send(member, 'writeCopies', { ...copiesPlace, stamp }, copiesPage);
  send(member, 'installCopies', copies);
  const [{ version }] = send(home, 'add', { shard: member.id });
  const move = send(home, 'begin', {
    version,
    from: home.id,
    to: member.id,
    first: RANGE[0],
    last: RANGE[1],
  })[0].move.id;
  send(home, 'send', { move, range: RANGE });
  send(member, 'receive', { move, range: RANGE, release });
  const [place, page] = send(home, 'readPage', { move, from: 0 });
  send(member, 'writePage', { ...place, move }, page);
  const [digest] = send(home, 'fence', { move });
  send(member, 'install', { ...digest, move });
  send(home, 'decide', { move, outcome: 'switched' });
  send(member, 'has', { range: RANGE });
  for (const shard of [home, member]) send(shard, 'end', { move, outcome: 'switched' });
  send(home, 'finish', { move });
  send(home, 'remove', { shard: 'aaaaa-aa' });
  send(home, 'drain', { shard: member.id });
}

const coversOnce = (ranges) =>
  countBuckets(ranges) === BUCKETS && ranges.reduce(withoutRange, ALL).length === 0;

/**
 * At each step of a move, a damaged command is refused and changes nothing, or leaves a sound state and gives a sound
 * answer. Each is undone, so the move goes on.
 */
export async function commands({ seed, cases }) {
  let steps = 0;
  driveMove(() => steps++);
  const runs = [];
  driveMove((shard, command, page) => {
    const share = Math.floor((cases + runs.length) / steps);
    runs.push(fuzzStep(shard, command, page, new Random(seed * steps + runs.length), share));
  });
  const total = (ending) => runs.flat().filter((each) => each === ending).length;
  return { accepted: total('accepted'), refused: total('refused') };
}

function fuzzStep(shard, command, page, random, cases) {
  const { sql, database } = shard;
  const { withoutForeignKeys } = sql;
  let { state } = shard;
  const damaged = damagedTexts(random, [JSON.stringify(command)], JSON_PIECES);
  const undone = new Error('Undone');
  function judge(text, bytes) {
    const reply = orRefused(() => runCommand(shard, text, bytes));
    if (reply === REFUSED) assert.deepEqual(shard.state, state);
    else {
      const { map, held, move, lastMove } = shard.state;
      assert.ok(COMMAND_FORMS[JSON.parse(text).name][1](JSON.parse(reply.answer)), reply.answer);
      assert.ok(!map || (isShardMap(map) && coversOnce(map.shards.flatMap(({ ranges }) => ranges))));
      assert.ok(
        Number.isSafeInteger(lastMove) && isOwnership({ ranges: move ? [...held, move.range] : held }),
      );
    }
    return endingOf(reply);
  }
  return times(cases, () => {
    const isOfPage = page.length > 0 && random.chance(0.5);
    const text = isOfPage
      ? JSON.stringify(command)
      : random.chance(0.3)
        ? damaged()
        : (JSON.stringify(damagedJson(random, command)) ?? '');
    const bytes = isOfPage ? damagedBytes(random, page) : page;
    let ending;
    try {
      withoutForeignKeys(() =>
        database.write(() => {
          // They are off already, and cannot be turned off within a transaction.
          sql.withoutForeignKeys = (work) => work();
          ending = judge(text, bytes);
          throw undone;
        }),
      );
    } catch (cause) {
      if (cause !== undone)
        throw new Error(`${text} with ${Buffer.from(bytes).toString('hex')}: ${cause.stack}`, { cause });
    }
    sql.withoutForeignKeys = withoutForeignKeys;
    if (shard.state !== state) shard.change(() => ({ move: undefined, ...state }));
    ({ state } = shard);
    return ending;
  });
}

const MAP = {
  version: 3,
  shards: [
    {
      id: 'a',
      ranges: [
        [0, 1],
        [3, 4094],
      ],
      isDraining: false,
    },
    {
      id: 'b',
      ranges: [
        [2, 2],
        [4095, 4095],
      ],
      isDraining: true,
    },
  ],
  move: { id: 3, from: 'b', to: 'a', first: 2, last: 2, phase: 'copying' },
};

/** A map that the client accepts gives each bucket one owner. */
export const maps = fuzzer((random) => {
  const damaged = damagedTexts(random, [JSON.stringify(MAP)], JSON_PIECES);
  return {
    next: () => (random.chance(0.5) ? damaged() : (JSON.stringify(damagedJson(random, MAP)) ?? '')),
    judge(text) {
      const map = parseAs(isShardMap, text);
      if (map) assert.ok(coversOnce(map.shards.flatMap(({ ranges }) => ranges)));
      else assert.notEqual(text, JSON.stringify(MAP));
      return map ? 'accepted' : 'refused';
    },
  };
});
