import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'cistern-db/client';
import { upgradeArg } from 'cistern-db/testing';
import { expect, onTestFinished, test } from 'vitest';
import { findProject, loadSchema } from '../../packages/toolchain/src/project.ts';
import { buildCanister } from '../../packages/toolchain/src/build-canister.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { cistern, enterProject, serve } from '../data/support.ts';

const numbers = Array.from({ length: 250 }, (_, index) => index);
const root = enterProject();

test('250 tables are too many for methods of their own, and work without them', async () => {
  const classes = numbers.map(
    (n) =>
      `@Table('t${n}') class T${n} { @Column.uint32({ primaryKey: true }) id!: number; @Column.text() text!: string; }`,
  );
  writeFileSync('package.json', JSON.stringify({ cistern: { entry: 'db.ts', schema: 'schema.ts' } }));
  writeFileSync(
    'schema.ts',
    `import { Column, defineSchema, Table } from 'cistern-db';
    ${classes.join('\n')}
    export const schema = defineSchema({ ${numbers.map((n) => `T${n}`)} });`,
  );
  const project = findProject(root);
  const schema = await loadSchema(project);
  mkdirSync(project.migrations, { recursive: true });
  writeFileSync(join(project.migrations, '001_schema.sql'), generateMigration(schema, []).sql);
  function build(options) {
    const imports =
      "import { databaseCanister } from 'cistern-db/canister'; import { schema } from './schema.ts';";
    writeFileSync('db.ts', `${imports} export default databaseCanister({ schema, ${options} });`);
    return buildCanister(project.database);
  }

  await expect(build('')).rejects.toThrow(/methods, and the limit is 1000\.\n.*tableMethods: false/);
  const { wasm, did } = await build('tableMethods: false');
  expect(did).not.toContain('_t0');
  const { server, canister, developer } = await serve(root, wasm);
  onTestFinished(() => server.close());
  const db = connect(schema, canister.transport(developer));
  await db.transaction((tx) => tx.t249s.insert({ id: 1, text: 'last' }));
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect(await db.t249s.get(1)).toEqual({ id: 1, text: 'last' });

  writeFileSync('rows.csv', 'id,text\n2,imported\n');
  for (const command of [
    ['import', 't249', 'rows.csv'],
    ['status'],
    ['backup', 'db.sqlite'],
    ['restore', 'db.sqlite', '--yes'],
  ]) {
    expect(await cistern(command), command[0]).toMatchObject({ code: 0 });
  }
  expect((await cistern(['export', 't249', '--format', 'csv'])).stdout).toMatch(
    /^id,text\r?\n1,last\r?\n2,imported/,
  );
});
