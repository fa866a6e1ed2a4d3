import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import cistern from 'cistern-db/vite';
import { afterAll, describe, expect, test } from 'vitest';
import { writeSchemaModule } from '../../packages/toolchain/src/schema-module/write-schema-module.ts';
import { run } from '../support/cli.ts';

describe('the Vite plugin', () => {
  const compiled = async (source, id = '/src/a.ts', options) =>
    (await cistern(options).transform(source, id))?.code;

  test.each([
    "import { Later } from 'cistern-db'; @Later({ a: [1] }) export class A {}",
    'import {\n  Column as Field, // it\'s renamed\n} from "cistern-db"\nexport class A { @Field.text() a!: string }',
    "import * as db from 'cistern-db'; export @db.Table('a') class A {}",
    "import { Table } from './all.ts'; @Table('a') export class A {}",
  ])('compiles %j', async (source) => {
    expect(await compiled(source)).toMatch(/__decorateElement/);
  });

  test('leaves other decorators, and what is not code, to Vite', async () => {
    const component =
      "import { CisternError } from 'cistern-db'; import { property } from '@lit/core'; export class A { @property() a = CisternError }";
    const table = "@Table('a') export class A {}";
    expect(await compiled(component)).toBeUndefined();
    expect(await compiled(table, '/src/a.ts?raw')).toBeUndefined();
    expect(await compiled(table, '/README.md')).toBeUndefined();
    expect(await compiled(component, '/src/tables/a.ts?t=1', { include: /tables/g })).toMatch(
      /__decorateElement/,
    );
  });

  test('keeps JSX for the plugin that knows it', async () => {
    expect(
      await compiled("@Table('a') class A {}\nexport const a = <b>{A.name}</b>;", '/src/a.tsx'),
    ).toContain('<b>');
  });
});

describe('the schema as a module', () => {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'cistern-module-')));
  afterAll(() => rmSync(root, { recursive: true }));
  const FILES = {
    'tsconfig.json':
      '{ "compilerOptions": { "experimentalDecorators": true, "paths": { "@/*": ["./src/*"] } } }',
    'node_modules/cistern-db/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/cistern-db/index.js':
      'export const Later = (given) => (target, { name }) => { target.given = { name, ...given }; };',
    'node_modules/installed/index.js': "exports.one = 'installed';",
    'workspace/package.json': '{ "exports": "./index.ts" }',
    'workspace/index.ts': "export const two: string = 'workspace';",
    'src/three.ts': "export const three: string = 'alias';",
    'src/schema.ts': `
      import { Later } from 'cistern-db';
      import { one } from 'installed';
      import { two } from 'workspace';
      import { three } from '@/three';
      const nested = { or: [one, two, three] };
      @Later({ nested }) export default class Note {}`,
  };

  test('runs any decorator, imports what is installed, and bundles the rest', async () => {
    for (const [name, content] of Object.entries(FILES)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), content);
    }
    symlinkSync(join(root, 'workspace'), join(root, 'node_modules/workspace'), 'junction');
    const schemaModule = join(root, 'build/schema.mjs');
    await writeSchemaModule({ schema: join(root, 'src/schema.ts'), schemaModule }, expect.unreachable);

    const script = "import Note from './build/schema.mjs'; console.log(JSON.stringify(Note.given))";
    const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], { cwd: root });
    expect(JSON.parse(stdout)).toEqual({ name: 'Note', nested: { or: ['installed', 'workspace', 'alias'] } });
    expect(readFileSync(schemaModule, 'utf8').match(/(?<=from ").*(?=";)/g)).toEqual([
      'cistern-db',
      'installed',
    ]);
    // This project has no TypeScript to write declarations with.
    expect(readFileSync(join(root, 'build/schema.d.mts'), 'utf8')).toContain(
      'export * from "../src/schema.js";\nexport { default } from "../src/schema.js";',
    );
  });
});
