import type { IndexDef } from '../../model/definitions.ts';
import { foldName } from '../../sql/names.ts';
import type { Draft } from '../build-table.ts';
import { listed, type Place } from '../mistakes.ts';
import { apiKey, checkTableName, Claims, isIdentifier, RESERVED_API_KEYS } from '../names.ts';
import type { TableNote } from '../registry.ts';

const TABLE_OPTIONS = [
  'storedName',
  'renamedFrom',
  'primaryKey',
  'indexes',
  'foreignKeys',
  'access',
  'changes',
  'shardBy',
  'certified',
];

/** Checks what `@Table` was given, and the class's key in `defineSchema`. */
export function checkTableNote(place: Place, key: string, { name, options }: TableNote): void {
  if (!isIdentifier(key)) place.fail('its key in defineSchema takes only ASCII letters, digits and _.');
  if (RESERVED_API_KEYS.includes(apiKey(key)) || apiKey(key) in Object.prototype) {
    place.fail(`db.${apiKey(key)} is reserved. Give the class another key in defineSchema.`);
  }
  if (!isIdentifier(name)) {
    place.fail(
      "a table's name takes only ASCII letters, digits and _. `storedName` keeps any name in SQLite.",
    );
  }
  place.checkOptions(options, TABLE_OPTIONS, '@Table');
  place.checkText('storedName', options.storedName);
  place.checkText('renamedFrom', options.renamedFrom);
  const certified: unknown = options.certified ?? false;
  if (typeof certified !== 'boolean') place.fail('certified must be true or false.');
  checkTableName(place, name);
}

export function checkIndex(place: Place, index: object): void {
  place.checkOptions(index, ['columns', 'unique', 'ignoreCase', 'where'], 'an index');
}

function checkColumnNames({ place, table }: Draft): void {
  const names = new Claims((owner) => `its name differs only in case from "${owner}".`);
  const storedNames = new Claims((owner) => `"${owner}" has the same stored name, as SQLite ignores case.`);
  for (const { name, storedName } of table.columns) {
    storedNames.claim(foldName(storedName), place.at(name));
    names.claim(name.toLowerCase(), place.at(name));
  }
}

function checkKey({ place, table: { primaryKey }, options, columnOptions }: Draft): void {
  if (options.primaryKey !== undefined && [...columnOptions.values()].some((given) => given.primaryKey))
    place.fail('the primary key is given both in @Table and on a column. Keep one.');
  if (primaryKey.length === 0) place.fail('a table needs a primary key. Give a column { primaryKey: true }.');
  for (const { name, nullable, computed } of primaryKey) {
    if (nullable) place.at(name).fail('a primary key cannot be nullable.');
    if (computed !== undefined) place.at(name).fail('a primary key cannot be computed.');
  }
  for (const [column, { autoIncrement }] of columnOptions) {
    if (autoIncrement && (primaryKey.length > 1 || primaryKey[0] !== column))
      place.at(column.name).fail('autoIncrement is only for a primary key of one column.');
  }
}

function checkIndexesDiffer({ place, table }: Draft): void {
  const indexes = [...table.indexes, ...table.partialIndexes];
  indexes.forEach(({ unique, where, columns }, position) => {
    const isSame = (other: IndexDef): boolean =>
      other.unique === unique && other.where === where && listed(other.columns) === listed(columns);
    if (indexes.findIndex(isSame) < position)
      place.fail(`the index on ${listed(columns)} is declared twice.`);
  });
}

/** Gives a check for each table of one schema in turn, since no two may share a name. */
export function tableChecker(): (key: string, draft: Draft) => void {
  const names = new Claims((owner) => `${owner} has the same table name, as SQLite ignores case.`);
  const storedNames = new Claims((owner) => `${owner} has the same stored name, as SQLite ignores case.`);
  const keys = new Claims(
    (owner) => `${owner} has the same name in the typed API. Change its key in defineSchema.`,
  );
  const classNames = new Claims(
    () => 'another class has the same name, which their Candid types would share.',
  );
  const endpoints = new Claims((owner) => `an endpoint of ${owner} has the same name as one of this table.`);

  return (key, draft) => {
    const { place, table } = draft;
    checkColumnNames(draft);
    checkKey(draft);
    checkIndexesDiffer(draft);
    names.claim(table.name.toLowerCase(), place);
    storedNames.claim(foldName(table.storedName), place);
    keys.claim(apiKey(key), place);
    classNames.claim(table.className, place);
    endpoints.claim(`insert_${table.name}`, place);
    endpoints.claim(`insert_many_${table.name}`, place);
  };
}
