import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findMigrations, findSeeds, writeNextMigration } from '../../packages/migrate/src/files.ts';
import { folderWith } from '../support/folders.ts';

const names = (files) => files.map(({ name }) => name);

describe('finding files', () => {
  it('orders numbers by value, and passes over notes and hidden files', () => {
    const others = { 'README.md': '', '.gitkeep': '', '_draft.sql': '', '9_b.sql~': '' };
    const dir = folderWith({ '10_c.sql': '', '9_b.sql': '', '001-a.sql': '', ...others });
    expect(names(findMigrations(dir))).toEqual(['001-a.sql', '9_b.sql', '10_c.sql']);
  });

  it('takes a missing folder as empty', () => {
    const dir = join(folderWith({}), 'absent');
    expect([findMigrations(dir), findSeeds(dir)]).toEqual([[], []]);
  });

  it.each([
    [{ '1_a.sql': '', '001_b.sql': '' }, /001_b.sql and 1_a.sql .* same number/],
    [{ 'users.sql': '' }, /users.sql would never run/],
    [{ '1_users.ts': '' }, /1_users.ts would never run/],
    [{ '1_users/up.sql': '' }, /1_users would never run/],
    [{ '1_a.sql': Buffer.from("SELECT 'caf\xe9'", 'latin1') }, /1_a.sql is not UTF-8/],
    [{ '1_a.sql': 'SELECT 1;\0DROP TABLE t' }, /1_a.sql is not UTF-8/],
  ])('refuses %j', (contents, message) => {
    expect(() => findMigrations(folderWith(contents))).toThrow(message);
  });

  it('gives one checksum whatever the line endings, BOM or encoding', () => {
    const [plain, ...rest] = findMigrations(
      folderWith({
        '1.sql': 'a;\nb;\n',
        '2.sql': '\uFEFFa;\r\nb;\r\n',
        '3.sql': Buffer.from('\uFEFFa;\r\nb;\r\n', 'utf16le'),
        '4.sql': 'a;\nb; \n',
      }),
    );
    expect(rest.map(({ checksum }) => checksum === plain.checksum)).toEqual([true, true, false]);
  });

  it("gives a seed's text or its module's path", () => {
    const dir = folderWith({ '1_a.ts': 'export default () => {}', '2_b.sql': 'SELECT 1', '_shared.ts': '' });
    expect(findSeeds(dir)).toMatchObject([{ path: join(dir, '1_a.ts') }, { sql: 'SELECT 1' }]);
  });

  it.each([
    [{}, '001_add_tags.sql'],
    [{ '9_a.sql': '' }, '10_add_tags.sql'],
    [{ '0041_a.sql': '' }, '0042_add_tags.sql'],
  ])('names the file after %j', (contents, expected) => {
    expect(basename(writeNextMigration(folderWith(contents), '../Add tags', ''))).toBe(expected);
  });
});
