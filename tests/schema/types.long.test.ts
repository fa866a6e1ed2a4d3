import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const { config } = ts.readConfigFile(path('../../tsconfig.json'), ts.sys.readFile);
const options = {
  ...ts.convertCompilerOptionsFromJson(config.compilerOptions, path('../..')).options,
  types: [],
  baseUrl: path('../..'),
};
const parsed = new Map();

/** Type-checks files, each given by its name and, if it is not on disk, its text. */
function check(files) {
  const sources = new Map(Object.entries(files).map(([name, text]) => [path(name), text]));
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (name, version) => {
    if (sources.get(name)) return ts.createSourceFile(name, sources.get(name), version);
    if (!parsed.has(name)) parsed.set(name, parse(name, version));
    return parsed.get(name);
  };
  const program = ts.createProgram([...sources.keys()], options, host);
  const errors = [...sources.keys()]
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map((diagnostic) => ts.formatDiagnostic(diagnostic, host));
  return { errors, instantiations: program.getInstantiationCount() };
}

it('infers exact types, and refuses each mistake', () => {
  const files = [
    'library.ts',
    'types/exact.ts',
    'types/decorators.ts',
    'types/queries.ts',
    'types/filters-and-groups.ts',
    'types/related-values.ts',
    'types/policies.ts',
    'types/related-writes.ts',
    '../fixtures/teams/schema.ts',
    '../client/types.ts',
    '../functions/types.ts',
  ];
  expect(check(Object.fromEntries(files.map((name) => [name, undefined]))).errors).toEqual([]);
});

const IMPORTS = `
  import { BelongsTo, Column, defineSchema, HasMany, maxLength, now, Sanitize, Table, trim, Validate } from 'cistern-db';
  import type { Generated, Many, One } from 'cistern-db';
  import type { Api } from '../../packages/query/src/index.ts';`;

it('says in a compile error what is wrong', () => {
  const { errors } = check({
    'wrong.ts': `${IMPORTS}
      @Table('users') class User {
        @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: number;
        @Column.text() name!: string;
      }
      declare const db: Api<{ User: typeof User }, 'sync'>;
      db.users.select({ where: { names: 'a' } });
      db.users.select({ columns: ['names'] });
      db.users.insert({ id: 1 });`,
  });
  expect(errors).toEqual([
    expect.stringContaining('FieldTypeMustBeGenerated<number>'),
    expect.stringContaining("'names' does not exist in type 'Where<User>'. Did you mean to write 'name'?"),
    expect.stringContaining(`Did you mean '"name"'?`),
    expect.stringContaining("Property 'name' is missing"),
  ]);
});

/** Tables in a ring, each related to both of its neighbours and used in five calls. */
function ringOf(count) {
  const tables = Array.from({ length: count }, (_, n) => {
    const [up, down] = [(n + count - 1) % count, (n + 1) % count];
    return `
      @Table('t${n}') class T${n} {
        @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
        @Sanitize(trim) @Validate(maxLength(9)) @Column.text() name${n}!: string;
        @Column.text({ nullable: true }) note!: string | null;
        @Column.oneOf(['a${n}', 'b']) state!: 'a${n}' | 'b';
        @Column.uint64({ default: 0n }) amount!: Generated<bigint>;
        @Column.decimal({ scale: 2, nullable: true }) price!: string | null;
        @Column.dateTime({ default: now }) created!: Generated<Date>;
        @Column.uint32({ references: () => T${up} }) up_id!: number;
        @BelongsTo(() => T${up}, 'up_id') up!: One<T${up}>;
        @HasMany(() => T${down}, 'up_id') down!: Many<T${down}>;
      }
      export function use${n}(): [string | undefined, number, number, bigint | null, unknown] {
        const rows = db.t${n}s.select({ where: { up: { note: null } }, with: { down: { limit: 1, with: { up: true } } } });
        return [
          rows[0]?.down[0]?.up.name${n},
          db.t${n}s.insert({ name${n}: 'a', state: 'b', up_id: 1 }).id,
          db.t${n}s.update({ where: { id: 1 }, increment: { amount: 1n } }),
          db.t${n}s.aggregate({ compute: { total: { sum: 'amount' } } }).total,
          db.t${n}s.leftJoin('t${up}s', { on: { 't${n}s.up_id': 't${up}s.id' } }).select({ columns: ['t${up}s.note'] }),
        ];
      }`;
  });
  return `${IMPORTS} ${tables.join('')}
    const schema = defineSchema({ ${tables.map((_, n) => `T${n}`).join(', ')} });
    declare const db: Api<typeof schema.classes, 'sync'>;`;
}

it('checks 50 tables at a cost in proportion to their number', () => {
  const [small, large] = [10, 50].map((count) => check({ 'ring.ts': ringOf(count) }));
  expect(large.errors).toEqual([]);
  expect(large.instantiations).toBeLessThan(250_000);
  expect(large.instantiations).toBeLessThan(small.instantiations * 5.5);
});
