import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { schema } from '../../example/tracker/src/schema.ts';
import { issueList } from '../../example/tracker/src/queries.ts';
import { separate } from '../../packages/database/src/embedded/shape.ts';
import { LONGEST_SHAPE, MOST_SHAPES, RECORDER, SHAPE_REPORT } from '../../packages/protocol/src/recording.ts';
import { buildBatch } from '../../packages/query/src/index.ts';
import { isRecordable } from '../../packages/testing/src/shapes/recordable.ts';
import { ShapeRecorder } from '../../packages/testing/src/shapes/recorder.ts';
import { lineOf, readShapes } from '../../packages/testing/src/shapes/shape-file.ts';

const shapeOf = (build) =>
  separate(buildBatch(schema, (b) => [build(b)]).requests.map(({ step }) => step)).shape;
const readOf = (table, filter) =>
  JSON.stringify([
    {
      operation: {
        Select: { table, query: { columns: { All: null }, eager_relations: [], order_by: [], filter } },
      },
    },
  ]);
const report = (recorder, shape, caller = Uint8Array.of(4)) =>
  recorder.hear(`${SHAPE_REPORT}embedded ${shape}`, caller);

let folder, file;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'cistern-shapes-'));
  file = join(folder, 'shapes.jsonl');
});
afterEach(() => rmSync(folder, { recursive: true }));

describe('what may be recorded', () => {
  it.each([
    (b) => b.issues.select(issueList(1, { status: 'open', text: 'word' })),
    (b) => b.issues.page({ where: { number: { in: [1, 2] }, assignee_id: null }, orderBy: { title: 'asc' } }),
    (b) =>
      b.issues.count({
        where: { or: [{ title: { contains: 'a', ignoreCase: true } }, { labels: { none: {} } }] },
      }),
    (b) => b.teams.select({ compute: { size: { count: 'members' } }, offset: 3, expect: 1 }),
    (b) => b.members.exists({ where: { not: { role: 'admin' } } }),
  ])('a read: %s', (build) => {
    expect(isRecordable('embedded', JSON.parse(shapeOf(build)))).toBe(true);
  });

  it.each(
    Object.entries({
      'a write': shapeOf((b) => b.teams.delete({ where: { id: 1 } })),
      'raw SQL': '[{"operation":{"SqlQuery":{"sql":"SELECT \'secret\'","params":[]}}}]',
      'a JSON key': readOf('t', { Json: ['data', { HasKey: 'secret' }] }),
      'a JSON path': readOf('t', { Json: ['data', { Extract: ['secret', { IsNull: null }] }] }),
      'an expected count': shapeOf((b) => b.teams.select({ expect: 37 })),
      'a value in place of a slot': readOf('t', { Eq: ['id', 5] }),
      'a slot out of order': readOf('t', { Eq: ['id', [7, 'text']] }),
      'an unknown kind': readOf('t', { Eq: ['id', [0, 'constructor']] }),
      'a list in place of a value': readOf('t', { Eq: ['id', [0, 'list']] }),
      'two cases of a variant': readOf('t', { IsNull: 'a', NotNull: 'a' }),
      'a missing field': '[{"operation":{"Select":{"table":"t"}}}]',
      'an unknown field': '[{"operation":{"Versions":null},"__proto__":{}}]',
      'endless nesting': readOf('t', 0).replace(
        '0',
        `${'{"Not":'.repeat(400)}{"IsNull":"a"}${'}'.repeat(400)}`,
      ),
    }),
  )('not %s', (_, shape) => {
    expect(isRecordable('embedded', JSON.parse(shape))).toBe(false);
  });
});

describe('the file', () => {
  it('is the same in whatever order, and by however many recorders, the reads are seen', () => {
    const texts = ['abcab', 'cba'].map((tables) => {
      rmSync(file, { force: true });
      for (const table of tables) report(new ShapeRecorder(file), readOf(table));
      return readFileSync(file, 'utf8');
    });
    expect(texts[0]).toBe(texts[1]);
    expect(texts[0].match(/^\{"table":"\w"/gm)).toEqual(['{"table":"a"', '{"table":"b"', '{"table":"c"']);
    expect(readdirSync(folder)).toEqual(['shapes.jsonl']);
  });

  it('keeps a malformed line, which the build leaves out and names', () => {
    writeFileSync(
      file,
      `\uFEFF${lineOf('embedded', readOf('a'))}\r\n<<<<<<< HEAD\r\nnull\n${lineOf('other', '[]')}`,
    );
    report(new ShapeRecorder(file), readOf('b'));
    expect(readShapes(file)).toEqual({
      shapes: [
        ['embedded', readOf('a')],
        ['embedded', readOf('b')],
      ],
      warnings: [expect.stringMatching(/3 line.*<<<<<<< HEAD/)],
    });
  });

  it('takes a shape at the limit of length, and none past it', () => {
    const ofLength = (length) => readOf('t'.repeat(length - readOf('').length));
    for (const length of [LONGEST_SHAPE, LONGEST_SHAPE + 1])
      report(new ShapeRecorder(file), ofLength(length));
    expect(readShapes(file)).toEqual({ shapes: [['embedded', ofLength(LONGEST_SHAPE)]], warnings: [] });
  });

  it('stops growing at the limit, with one warning, and the build takes no more', () => {
    const lines = (count) =>
      Array.from({ length: count }, (_, n) => lineOf('embedded', readOf(`t${n}`))).join('\n');
    writeFileSync(file, lines(MOST_SHAPES - 1));
    const [recorder, warnings] = [new ShapeRecorder(file), []];
    recorder.warn = (line) => warnings.push(line);
    for (const table of ['last', 'last']) report(recorder, readOf(table));
    expect(warnings).toEqual([]);
    for (const table of ['more', 'most']) report(recorder, readOf(table));
    expect(warnings).toEqual([expect.stringContaining('200 lines')]);
    expect(readShapes(file)).toMatchObject({ shapes: { length: MOST_SHAPES }, warnings: [] });

    writeFileSync(file, lines(MOST_SHAPES + 1));
    expect(readShapes(file)).toMatchObject({
      shapes: { length: MOST_SHAPES },
      warnings: [expect.stringContaining('only the first 200')],
    });
  });

  it('that cannot be written gives a warning, and no error', () => {
    const [recorder, warnings] = [new ShapeRecorder(folder), []];
    recorder.warn = (line) => warnings.push(line);
    expect(report(recorder, readOf('a'))).toBe(true);
    expect(warnings).toEqual([expect.stringContaining('was not recorded')]);
  });

  it("has none of an ignored caller's reads", () => {
    const recorder = new ShapeRecorder(file);
    recorder.ignoredCaller = Uint8Array.of(9);
    report(recorder, readOf('a'), Uint8Array.of(9));
    expect(existsSync(file)).toBe(false);
  });

  it('is written only in a project that names it', () => {
    const before = process.cwd();
    const isRecording = (cistern, option) => {
      writeFileSync(join(folder, 'package.json'), JSON.stringify({ cistern }));
      const recorder = new ShapeRecorder(option);
      return recorder.answersTo(Buffer.from(RECORDER)) && report(recorder, readOf('a'));
    };
    process.chdir(folder);
    try {
      expect(isRecording({ entry: 'db.ts' })).toBe(false);
      expect(isRecording({ shapes: 'shapes.jsonl' }, false)).toBe(false);
      expect(existsSync(file)).toBe(false);
      expect(isRecording({ shapes: 'shapes.jsonl' })).toBe(true);
      expect(readShapes(file).shapes).toHaveLength(1);
    } finally {
      process.chdir(before);
    }
  });
});
