import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { initArg, LocalHost } from 'cistern-db/testing';
import { buildClientSchema, buildSchema, getIntrospectionQuery, printSchema } from 'graphql';
import { expect, test } from 'vitest';
import { cistern } from '../support/cli.ts';
import { folderWith } from '../support/folders.ts';
import { admin, codeOf, dataOf, graphqlCalls } from './support.ts';

const TABLES = 100;

/** Ten columns, a parent and children. */
const tableSource = (index) => `
  @Table('ledgers${index}')
  class Ledger${index} {
    @Column.uint32({ primaryKey: true }) id!: number;
    @Column.text() title!: string;
    @Column.text({ nullable: true }) description!: string | null;
    @Column.oneOf(['OPEN', 'CLOSED']) status!: string;
    @Column.boolean() is_public!: boolean;
    @Column.int32() quantity!: number;
    @Column.decimal() unit_price!: string;
    @Column.dateTime() created_at!: Date;
    @Column.principal() created_by!: unknown;
    @Column.uint32({ nullable: true, references: () => Ledger${(index + 1) % TABLES} }) parent_id!: number | null;
    @HasMany(() => Ledger${(index + TABLES - 1) % TABLES}, 'parent_id') children!: unknown;
  }`;

test('cistern build writes the schema of 100 tables, and introspection gives the same in one query', async () => {
  const indexes = Array.from({ length: TABLES }, (_, index) => index);
  const cwd = folderWith({
    'package.json': { cistern: { entry: 'db.ts', schema: 'schema.ts' } },
    'schema.ts': `import { Column, defineSchema, HasMany, Table } from 'cistern-db';
      ${indexes.map(tableSource).join('')}
      export const schema = defineSchema({ ${indexes.map((index) => `Ledger${index}`)} });`,
    'db.ts': `import { databaseCanister, graphql } from 'cistern-db/canister';
      import { schema } from './schema.ts';
      export default databaseCanister({ schema, serve: [graphql()] });`,
  });
  expect(await cistern(['migrate', 'generate', 'tables'], { cwd })).toMatchObject({ code: 0 });
  expect(await cistern(['build'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('db.graphql'),
  });

  const wasm = new Uint8Array(gunzipSync(readFileSync(join(cwd, 'build/db.wasm.gz'))));
  const calls = graphqlCalls(new LocalHost({ pageCharges: true }).install(wasm, { arg: initArg([admin]) }));
  const introspected = buildClientSchema(dataOf(calls.query(getIntrospectionQuery())));
  expect(printSchema(introspected)).toBe(
    printSchema(buildSchema(readFileSync(join(cwd, 'build/db.graphql'), 'utf8'))),
  );

  const copies = indexes.map((index) => `copy${index}: __schema { types { fields { name } } }`);
  expect(codeOf(calls.query(`{ ${copies.join(' ')} }`))).toBe('REPLY_TOO_LARGE');
});
