import { Principal } from 'cistern-db';
import { ANONYMOUS, embeddedDatabase, startDatabase, transactionLimits } from '#database';
import { generateMigration, migrationFile } from '#migrate';
import { openNodeEngine } from '#node-engine';
import { cutAt } from '../../packages/canister/src/http/query-string.ts';
import { answerRoute, findRoute, notFound } from '../../packages/canister/src/http/routes.ts';
import { schema } from '../fixtures/http/schema.ts';

export const SAMPLE = {
  id: 1,
  big: -(2n ** 63n),
  ratio: 0.5,
  price: '-12.5',
  text: 'a,b.(c) "d" \\ 世界 😀+&=%',
  flag: true,
  bytes: Uint8Array.of(0, 255),
  day: '2026-01-31',
  at: new Date('2026-01-31T12:00:00.500Z'),
  uuid: '0f8fad5b-d9cb-469f-a165-70867728950e',
  data: { tags: ['x', 'y'], n: 1 },
  who: Principal.anonymous(),
};

export const fill = (db) =>
  db.batch((q) => [
    q.authors.insertMany([1, 2, 3].map((id) => ({ id, name: `author ${id}`, email: `${id}@example.com` }))),
    q.books.insertMany([
      { id: 1, title: 'Stable Memory', year: 2020, author_id: 1, editor_id: 2 },
      { id: 2, title: 'Été à Paris', year: 2024, author_id: 1 },
      { id: 3, title: 'Untitled', year: null, author_id: 2 },
      { id: 4, title: 'Stable draft', year: 2026, author_id: 3, is_draft: true },
      { id: 5, title: 'Anonymous', year: 1999 },
    ]),
    q.tags.insertMany([
      { name: 'new', order: 2 },
      { name: 'old', order: 1 },
    ]),
    q.bookTags.insertMany([
      { book_id: 1, tag: 'new' },
      { book_id: 1, tag: 'old' },
    ]),
    q.contracts.insert({ id: 1, author_id: 1 }),
    q.samples.insertMany([SAMPLE, { id: 2 }]),
  ]);

/** The routes over a database in this process, which is far quicker than a canister. */
export function openLibrary(exposed = [...schema.tables.values()]) {
  const runner = startDatabase(
    { engine: openNodeEngine({}), schema, exposed, limits: transactionLimits(), time: () => 0n },
    { migrations: [migrationFile('001_tables.sql', generateMigration(schema, []).sql)], seeds: [], log() {} },
    ANONYMOUS,
  );
  const { database } = runner;
  const db = embeddedDatabase(
    schema,
    () => runner,
    () => ({ id: ANONYMOUS, access: database.embeddedAccess.full }),
  );
  fill(db);
  const get = (url, headers = {}, method = 'GET') => {
    const [path, query = ''] = cutAt(url, '?');
    const route = findRoute(path, database, undefined);
    const request = {
      method,
      query,
      headers: new Map(Object.entries(headers)),
      body: () => new Uint8Array(),
    };
    const response = route ? answerRoute(route, request, database) : notFound(path);
    const text = new TextDecoder('utf-8', { fatal: true }).decode(response.body);
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      text,
      json: () => JSON.parse(text),
    };
  };
  return { db, get };
}
