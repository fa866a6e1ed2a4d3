import { KIND_NAMES, KINDS } from '../../kinds/all.ts';
import { foldName } from '../../sql/names.ts';
import type { Place } from '../mistakes.ts';
import { checkFieldName } from '../names.ts';
import type { ColumnNote, FieldNote } from '../registry.ts';

const COMMON_OPTIONS = [
  'primaryKey',
  'nullable',
  'unique',
  'index',
  'default',
  'defaultSql',
  'computed',
  'storedName',
  'renamedFrom',
  'references',
  'referencedColumn',
  'onDelete',
  'onUpdate',
  'deferred',
];

const SOURCES = [
  'default',
  'defaultSql',
  'computed',
  'autoIncrement',
  'createdAt',
  'updatedAt',
  'owner',
] as const;

function checkColumnOptions(place: Place, { kind, options, custom, values }: ColumnNote): void {
  if (custom !== undefined) {
    place.checkChoice("a custom type's kind", kind, KIND_NAMES);
    if (typeof custom.encode !== 'function' || typeof custom.decode !== 'function') {
      place.fail('a custom type needs an encode and a decode function.');
    }
  }
  place.checkOptions(
    options,
    COMMON_OPTIONS.concat(KINDS[kind].options, values ? 'renamedValues' : []),
    `a column of kind ${kind}`,
  );
  place.checkText('storedName', options.storedName);
  place.checkText('renamedFrom', options.renamedFrom);
  place.checkText('defaultSql', options.defaultSql);
  place.checkText('computed', options.computed);
  const sources = SOURCES.filter((key) => options[key] !== undefined && (key === 'default' || options[key]));
  if (sources.length > 1) place.fail(`${sources.join(' and ')} each give the column its value. Keep one.`);
}

function checkEnum(place: Place, values: readonly string[]): void {
  const isText = Array.isArray(values) && values.every((value) => typeof value === 'string');
  if (!isText || values.length === 0 || new Set(values).size < values.length) {
    place.fail('an enum needs a list of one or more strings, each of them once.');
  }
}

export function checkField(place: Place, field: FieldNote): void {
  if (!field.isPublicInstanceField) place.fail('only a public field that is not static can be decorated.');
  checkFieldName(place, field.name);
  if (field.columns.length + field.relations.length > 1) {
    place.fail('a field takes one column or relation decorator, and this has several.');
  }
  if (field.columns.length === 0 && field.sanitizers.length + field.validators.length > 0) {
    place.fail('@Sanitize and @Validate need a @Column decorator on the same field.');
  }
}

export function checkColumn(place: Place, field: FieldNote, note: ColumnNote): void {
  checkColumnOptions(place, note);
  const { storedName = field.name, computed } = note.options;
  if (foldName(storedName) === '_rowid_') place.fail('the stored name _rowid_ is reserved.');
  if (computed !== undefined && field.sanitizers.length + field.validators.length > 0) {
    place.fail('a computed column is never written, so it takes no sanitizer or validator.');
  }
  if (note.values !== undefined) checkEnum(place, note.values);
}
