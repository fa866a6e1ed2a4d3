import { COMMAND_FORMS, type CommandAnswer, type CommandArgument, type CommandName } from '#query';
import { failure, placementOf } from '#schema';
import { quote } from '#schema/sql';
import { digestCopies, installCopies, readCopies, writeCopies } from './copies.ts';
import { add, begin, decide, drain, finish, remove } from './home.ts';
import { differentReleases, endMove, hasRows } from './moves.ts';
import type { Page } from './pages.ts';
import { refused } from './refusals.ts';
import type { Shard } from './shard.ts';
import { fence, readPage, send } from './source.ts';
import { ALONE, roleOf } from './state.ts';
import { install, receive, writePage } from './target.ts';

/** Makes a fresh canister a member of a cluster, with no bucket and no row. */
function join(
  shard: Shard,
  { home, discardRows, release }: CommandArgument<'join'> & { home: string },
): null {
  const { sql, state, database } = shard;
  if (state.home === home) return null;
  if (roleOf(state) !== ALONE) throw refused(`${shard.id} belongs to the cluster of ${state.home}.`);
  if (release !== shard.release) throw differentReleases();
  const tables = [...placementOf(database.schema).keys()];
  const filled = tables.find(
    ({ storedName }) => sql.query(`SELECT 1 FROM ${quote(storedName)} LIMIT 1`).length > 0,
  );
  if (filled && !discardRows) {
    throw refused(
      `${shard.id} has rows in ${filled.name}, and a new shard must be empty. If they are only its seeds, add it with discardRows.`,
    );
  }
  shard.changeRows(() => {
    for (const { storedName } of tables) sql.query(`DELETE FROM ${quote(storedName)}`);
    sql.query('DELETE FROM _idempotency');
    return { home, held: [], map: undefined, lastMove: 0 };
  });
  return null;
}

type Handlers = {
  readonly [Name in CommandName]: (
    shard: Shard,
    argument: CommandArgument<Name> & { home: string },
    page: Uint8Array,
  ) => Name extends 'readPage' | 'readCopies' ? Page : CommandAnswer<Name>;
};

const HANDLERS: Handlers = {
  ...{ add, drain, remove, begin, decide, finish },
  ...{ join, send, readPage, fence, receive, writePage, install, has: hasRows, end: endMove },
  ...{ digestCopies, readCopies, writeCopies, installCopies },
};

function parse(text: string): { name?: unknown; home?: unknown } {
  try {
    return Object(JSON.parse(text)) as object;
  } catch {
    throw failure('INVALID_QUERY', 'A command is JSON. Use db.shards.');
  }
}

/** Runs a command of `shard_command`. Each names the home of the cluster that it is meant for. */
export function runCommand(
  shard: Shard,
  text: string,
  page: Uint8Array,
): { answer: string; page: Uint8Array } {
  const command = parse(text);
  const { name, home } = command;
  if (typeof name !== 'string' || !Object.hasOwn(HANDLERS, name) || typeof home !== 'string')
    throw failure('INVALID_QUERY', 'This canister has no such command. Use db.shards of its own release.');
  const [isArgument] = COMMAND_FORMS[name as CommandName];
  if (!isArgument(command))
    throw failure('INVALID_QUERY', `The command ${name} lacks a field, or has a wrong one. Use db.shards.`);
  if (name !== 'join' && home !== shard.state.home)
    throw refused(`${shard.id} belongs to the cluster of ${shard.state.home}, not of ${home}.`);
  const answer = HANDLERS[name as CommandName](shard, command as never, page);
  return typeof answer === 'object' && answer !== null && 'place' in answer
    ? { answer: JSON.stringify(answer.place), page: answer.bytes }
    : { answer: JSON.stringify(answer), page: new Uint8Array() };
}
