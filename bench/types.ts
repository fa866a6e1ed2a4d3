// How long the type checker takes over a large application.
import { join } from 'node:path';
import ts from 'typescript';
import { PACKAGE_ROOT } from '../packages/linker/src/package-files.ts';
import { figure, publish, table } from './report.ts';

const TABLES = 100;
const MOST_SECONDS = 10;

/** The queries take turns, so that each of the harder forms is a fifth of them. */
const QUERIES: readonly ((n: number) => string)[] = [
  (n) =>
    `select({ where: { up: { note: null }, name${n}: { contains: 'a', ignoreCase: true } }, with: { down: { limit: 1, with: { up: true } } } })`,
  () =>
    `page({ compute: { children: { count: 'down' } }, orderBy: [{ children: 'desc' }, { up: { note: 'asc' } }] })`,
  (n) => `insert({ name${n}: 'a', state: 'b', up_id: 1, down: [{ state: 'b', down: [{ note: 'x' }] }] })`,
  () => `upsert({ id: 1 }, { increment: { amount: 1n }, returning: ['amount'] })`,
  () => `aggregate({ groupBy: ['state'], compute: { total: { sum: 'amount' } } })`,
];

/** Tables in a ring, each with a policy, related to both of its neighbours, and used by one query. */
function application(): string {
  const numbers = Array.from({ length: TABLES }, (_, n) => n);
  const classes = numbers.map((n) => {
    const [up, down] = [(n + TABLES - 1) % TABLES, (n + 1) % TABLES];
    return `
      @Table('t${n}') @Allow('read', { up: { user: caller } })
      class T${n} {
        @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
        @Column.text() name${n}!: string;
        @Column.text({ nullable: true }) note!: string | null;
        @Column.oneOf(['a${n}', 'b']) state!: 'a${n}' | 'b';
        @Column.uint64({ default: 0n }) amount!: Generated<bigint>;
        @Column.principal({ nullable: true }) user!: Principal | null;
        @Column.dateTime({ default: now }) created!: Generated<Date>;
        @Column.uint32({ references: () => T${up} }) up_id!: number;
        @BelongsTo(() => T${up}, 'up_id') up!: One<T${up}>;
        @HasMany(() => T${down}, 'up_id') down!: Many<T${down}>;
      }`;
  });
  const queries = numbers.map(
    (n) => `export const result${n} = await db.t${n}s.${QUERIES[n % QUERIES.length]?.(n) ?? ''};`,
  );
  return `
    import { Allow, BelongsTo, caller, Column, defineSchema, HasMany, now, Table } from 'cistern-db';
    import type { Generated, Many, One, Principal } from 'cistern-db';
    import { connect, type Transport } from 'cistern-db/client';
    ${classes.join('')}
    declare const transport: Transport;
    const db = connect(defineSchema({ ${numbers.map((n) => `T${n}`).join(', ')} }), transport);
    ${queries.join('\n')}`;
}

const started = performance.now();
const { config } = ts.readConfigFile(join(PACKAGE_ROOT, 'tsconfig.json'), (path) =>
  ts.sys.readFile(path),
) as { config: object };
const options = { ...ts.parseJsonConfigFileContent(config, ts.sys, PACKAGE_ROOT).options, types: [] };
const file = join(PACKAGE_ROOT, 'bench/application.ts');
const host = ts.createCompilerHost(options);
host.readFile = (path) => (path === file ? application() : ts.sys.readFile(path));
const program = ts.createProgram([file], options, host);
const errors = program.getSemanticDiagnostics(program.getSourceFile(file));
const seconds = (performance.now() - started) / 1000;
if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors.slice(0, 5), host));

const row = [
  `${TABLES} tables and ${TABLES} queries`,
  seconds.toFixed(1),
  figure(program.getInstantiationCount()),
];
await publish('types', table(['Type-checking', 'Seconds', 'Instantiations'], [row]));
if (seconds > MOST_SECONDS) process.exitCode = 1;
