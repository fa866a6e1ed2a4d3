import { IDL } from '@dfinity/candid';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { fullHeader } from '../../packages/protocol/src/candid/type-table.ts';
import { named, opt, record, variant, vec } from '../../packages/protocol/src/candid/types.ts';
import { detailedResult, result } from '../../packages/protocol/src/methods/errors.ts';
import { Outcome } from '../../packages/protocol/src/methods/query.ts';
import { nullable, scalar } from '../../packages/protocol/src/methods/values.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { series } from '../engine/support.ts';
import { errorOf } from '../support/error-of.ts';
import { toIdl } from '../support/idl.ts';
import { anyLiteral, check, kernel, KIND_NAMES, literal, NULL, tagged, toWire, VALUES } from './support.ts';

const { values, sql, run, rows } = kernel();
const replyAs = (type) => IDL.decode([toIdl(type)], values.reply.bytes())[0];
const output = (name, kind, isNullable = false) => ({ name, type: { kind }, nullable: isNullable });

function selectLiterals(literals, outputs, format) {
  values.load(literals);
  const params = literals.map((_, slot) => ({ from: 'slot', slot }));
  return run({ sql: `SELECT ${params.map(() => '?').join()}`, params, layouts: [outputs] }, format);
}

describe('records', () => {
  const names = KIND_NAMES.flatMap((kind) => [kind, `${kind}_or_null_é`]);
  const Everything = record(
    Object.fromEntries(names.map((name, i) => [name, opt((i % 2 ? nullable : scalar)(KIND_NAMES[i >> 1]))])),
  );
  const cell = fc.nat(names.length - 1).chain((index) => {
    const kind = KIND_NAMES[index >> 1];
    const value = VALUES[kind].map((content) => literal(kind, content));
    return fc.record({ index: fc.constant(index), value: fc.oneof(value, value, fc.constant(NULL)) });
  });

  it('decode under the full type, whichever fields are chosen', () => {
    const cells = fc.uniqueArray(cell, { selector: ({ index }) => index, minLength: 1, size: 'large' });
    check(
      fc.property(cells, (chosen) => {
        const outputs = chosen.map(({ index }) =>
          output(names[index], KIND_NAMES[index >> 1], index % 2 === 1),
        );
        selectLiterals(
          chosen.map(({ value }) => value),
          outputs,
          Format.Records,
        );
        const expected = Object.fromEntries(names.map((name) => [name, []]));
        for (const { index, value } of chosen) {
          if (index % 2)
            expected[names[index]] = [value === NULL ? { Null: null } : { Value: toWire(value) }];
          else if (value !== NULL) expected[names[index]] = [toWire(value)];
        }
        expect(replyAs(result(vec(Everything)))).toEqual({ Ok: [expected] });
      }),
      100,
    );
  });

  it('take the fewest bytes, and send a field that is chosen twice once', () => {
    run({ sql: 'SELECT 7, 7', layouts: [[output('id', 'uint8'), output('id', 'uint8')]] }, Format.Records);
    const least = IDL.encode(
      [IDL.Variant({ Ok: IDL.Vec(IDL.Record({ id: IDL.Opt(IDL.Nat8) })) })],
      [{ Ok: [{ id: [7] }] }],
    );
    expect(values.reply.bytes()).toEqual(least);
  });

  const Numbers = vec(record({ n: opt('nat32') }));

  it.each([127, 128, 16384])('count %i rows', (length) => {
    expect(run({ sql: series(length), layouts: [[output('n', 'uint32')]] }, Format.CountedRecords)).toBe(
      length,
    );
    const { Ok } = replyAs(result(record({ count: 'nat64', rows: Numbers })));
    expect(Ok.count).toBe(BigInt(length));
    expect(Ok.rows.map(({ n }) => n[0])).toEqual(Array.from({ length }, (_, i) => i + 1));
  });

  it('can be given a count and no rows', () => {
    values.reply.addCount(Format.CountedRecords, 5);
    values.reply.setCount(2 ** 40);
    expect(replyAs(result(record({ count: 'nat64', rows: Numbers })))).toEqual({
      Ok: { count: 2n ** 40n, rows: [] },
    });
    values.reply.addCount(Format.Records, 5);
    expect(replyAs(result(Numbers))).toEqual({ Ok: [] });
  });

  it('may have more than 64 types', () => {
    const outputs = Array.from({ length: 40 }, (_, i) => ({ name: `r${i}`, layout: 1, many: true }));
    const columns = outputs.map((_, i) => `(SELECT cistern_rows(cistern_row(1, ${i})))`);
    run({ sql: `SELECT ${columns.join()}`, layouts: [outputs, [output('n', 'uint32')]] }, Format.Records);
    const { Ok } = replyAs(
      result(vec(record(Object.fromEntries(outputs.map(({ name }) => [name, opt(Numbers)]))))),
    );
    expect(Ok).toEqual([Object.fromEntries(outputs.map(({ name }, i) => [name, [[{ n: [i] }]]]))]);
  });

  it('fill a reply to its last byte, and no further', () => {
    const blobOf = (length) =>
      run({ sql: `SELECT zeroblob(${length})`, layouts: [[output('b', 'blob')]] }, Format.Records);
    blobOf(2_000_000);
    const room = LIMITS.replyBytes - values.reply.bytes().length;
    blobOf(2_000_000 + room);
    expect(values.reply.bytes().length).toBe(LIMITS.replyBytes);
    expect(errorOf(() => blobOf(2_000_001 + room))).toMatchObject({
      code: 'REPLY_TOO_LARGE',
      message: expect.stringMatching(/Paginate/),
    });
  });
});

describe('outcomes', () => {
  it('carry every kind', () => {
    check(
      fc.property(fc.array(anyLiteral, { minLength: 1 }), (literals) => {
        const outputs = literals.map(({ kind }, i) => output(`c${i}`, kind === 'null' ? 'text' : kind, true));
        values.reply.beginOutcomes();
        selectLiterals(literals, outputs, Format.Outcome);
        const columns = outputs.map(({ name }) => ({ name, nested: [] }));
        expect(replyAs(detailedResult(Outcome))).toEqual({
          Ok: { count: 1n, columns, rows: [literals.map(tagged)] },
        });
      }),
      100,
    );
  });

  it('follow one another, and a failed run adds nothing', () => {
    sql.query('CREATE TABLE w (a)');
    values.reply.beginOutcomes(4);
    run({ sql: 'INSERT INTO w VALUES (1), (2.5), (NULL)' }, Format.Outcome);
    errorOf(() => run({ sql: 'SELECT a FROM w', layouts: [[output('a', 'int8')]] }, Format.Outcome));
    run({ sql: "SELECT a, 'x' AS b, x'00' FROM w LIMIT 2" }, Format.Outcome);
    run({ sql: 'SELECT a FROM w WHERE 0' }, Format.Outcome);
    values.reply.addCount(Format.Outcome, 9);
    const headings = (...names) => names.map((name) => ({ name, nested: [] }));
    const rest = [{ Text: 'x' }, { Blob: Uint8Array.of(0) }];
    expect(replyAs(detailedResult(vec(Outcome))).Ok).toEqual([
      { count: 3n, columns: [], rows: [] },
      {
        count: 2n,
        columns: headings('a', 'b', "x'00'"),
        rows: [
          [{ Int64: 1n }, ...rest],
          [{ Float: 2.5 }, ...rest],
        ],
      },
      { count: 0n, columns: headings('a'), rows: [] },
      { count: 9n, columns: [], rows: [] },
    ]);
    const header = fullHeader([variant({ Ok: vec(Outcome) })]);
    expect(values.reply.bytes().slice(0, header.length)).toEqual(header);
  });
});

describe('related rows', () => {
  sql.script(`
    CREATE TABLE node (id INTEGER PRIMARY KEY, parent);
    INSERT INTO node VALUES (1, NULL), (2, 1), (3, 1);`);
  const spec = {
    sql: `SELECT id, (SELECT cistern_row(1, p.id) FROM node p WHERE p.id = n.parent),
      (SELECT cistern_rows(cistern_row(2, c.id, cistern_row(1, n.id)) ORDER BY c.id DESC) FROM node c WHERE c.parent = n.id)
      FROM node n WHERE id < 3`,
    layouts: [
      [
        output('id', 'int64'),
        { name: 'parent', layout: 1, many: false },
        { name: 'children', layout: 2, many: true },
      ],
      [output('id', 'int64')],
      [output('id', 'int64'), { name: 'parent', layout: 1, many: false }],
    ],
  };

  it('are arrays for JavaScript', () => {
    expect(rows(spec)).toEqual([
      [
        1n,
        null,
        [
          [3n, [1n]],
          [2n, [1n]],
        ],
      ],
      [2n, [1n], []],
    ]);
  });

  it('are records', () => {
    const Node = named('Node', () =>
      record({ id: opt('int64'), parent: opt(Node), children: opt(vec(Node)) }),
    );
    const node = (id, parent = [], children = []) => ({ id: [id], parent, children });
    run(spec, Format.Records);
    expect(replyAs(result(vec(Node))).Ok).toEqual([
      node(1n, [], [[node(3n, [node(1n)]), node(2n, [node(1n)])]]),
      node(2n, [node(1n)], [[]]),
    ]);
  });

  it('are cells', () => {
    values.reply.beginOutcomes();
    run(spec, Format.Outcome);
    const { columns, rows: cells } = replyAs(detailedResult(Outcome)).Ok;
    const id = { name: 'id', nested: [] };
    const parent = { name: 'parent', nested: [id] };
    const first = { Row: [{ Int64: 1n }] };
    expect(columns).toEqual([id, parent, { name: 'children', nested: [id, parent] }]);
    expect(cells).toEqual([
      [
        { Int64: 1n },
        { Null: null },
        {
          Rows: [
            [{ Int64: 3n }, first],
            [{ Int64: 2n }, first],
          ],
        },
      ],
      [{ Int64: 2n }, first, { Rows: [] }],
    ]);
  });

  it('cannot be forged into an invalid reply', () => {
    const layouts = [[{ name: 'r', layout: 1, many: true }], [output('t', 'text'), output('n', 'uint8')]];
    const genuine = rows("SELECT cistern_rows(cistern_row(1, 'héllo', 200)) FROM node")[0][0];
    const type = result(vec(record({ r: opt(vec(record({ t: opt('text'), n: opt('nat8') }))) })));
    let refused = 0;
    check(
      fc.property(fc.nat(genuine.length - 1), fc.nat(255), fc.nat(3), (at, byte, cut) => {
        const args = [literal('blob', genuine.with(at, byte).slice(0, genuine.length - cut))];
        try {
          run({ sql: 'SELECT ?1', params: [{ from: 'argument', index: 0 }], layouts }, Format.Records, {
            args,
          });
        } catch (error) {
          refused++;
          expect(error.code).toBe('INVALID_VALUE');
          return;
        }
        expect(replyAs(type).Ok[0].r[0]).toHaveLength(3);
      }),
      500,
    );
    expect(refused).toBeGreaterThan(100);
  });
});
