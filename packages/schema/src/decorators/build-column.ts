import { messageOf } from '../errors.ts';
import { KIND_NAMES, KINDS } from '../kinds/all.ts';
import { jsonCodec } from '../kinds/json.ts';
import type { ColumnDef, DefaultDef, RuleDef } from '../model/definitions.ts';
import { jsonSchemaRule, sanitizerRules, validatorRules } from '../rules/rule.ts';
import { oneOf } from '../rules/validators.ts';
import { foldName } from '../sql/names.ts';
import { storedLiteral } from '../values/literals.ts';
import { buildType } from './build-type.ts';
import { GENERATOR, type DefaultGenerator } from './column-options.ts';
import type { Place } from './mistakes.ts';
import type { ColumnNote, FieldNote } from './registry.ts';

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

function checkOptions(place: Place, { kind, options, custom, values }: ColumnNote): void {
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

function enumRules(place: Place, values: readonly string[] | undefined): RuleDef[] {
  if (values === undefined) return [];
  const isText = Array.isArray(values) && values.every((value) => typeof value === 'string');
  if (!isText || values.length === 0 || new Set(values).size < values.length) {
    place.fail('an enum needs a list of one or more strings, each of them once.');
  }

  return [oneOf(values)];
}

function buildCodec({ kind, custom }: ColumnNote): ColumnDef['codec'] {
  if (custom === undefined) return kind === 'json' ? jsonCodec : undefined;
  return { encode: (value) => custom.encode(value), decode: (value) => custom.decode(value as never) };
}

function buildDefault(place: Place, { options }: ColumnNote, column: ColumnDef): DefaultDef | undefined {
  if (options.autoIncrement === true) return { from: 'counter' };
  if (options.createdAt === true || options.updatedAt === true) return { from: 'now' };
  if (options.defaultSql !== undefined) return { from: 'sql', sql: options.defaultSql };
  const { default: value } = options;
  if (value === undefined) return undefined;

  const from = (Object(value) as Partial<DefaultGenerator<'now' | 'uuid'>>)[GENERATOR];
  if (from !== undefined) {
    if (KINDS[column.kind].generator !== from)
      place.fail(`the default ${from} does not fit a ${column.kind} column.`);
    return { from };
  }
  try {
    const literal = storedLiteral({ ...column, sanitizers: [] }, value);
    if (value === null) return { from: 'literal', literal };
    // The user's own functions are not run here: they may need a canister around them.
    for (const rule of column.validators) if (rule.native !== undefined) rule.apply(value);
    if (options.schema === undefined) return { from: 'literal', literal };
    const parsed = jsonSchemaRule(place, options.schema).apply(value);
    return { from: 'literal', literal: storedLiteral(column, parsed) };
  } catch (error) {
    return place.fail(`the default does not fit: ${messageOf(error)}`);
  }
}

export function buildColumn(place: Place, table: string, field: FieldNote, note: ColumnNote): ColumnDef {
  checkOptions(place, note);
  const { options, values } = note;
  const { storedName = field.name, computed, renamedFrom, schema } = options;
  if (foldName(storedName) === '_rowid_') place.fail('the stored name _rowid_ is reserved.');
  if (computed !== undefined && field.sanitizers.length + field.validators.length > 0) {
    place.fail('a computed column is never written, so it takes no sanitizer or validator.');
  }
  const nullable = options.nullable === true;
  const site = {
    place,
    nullable,
    kind: note.custom === undefined && note.kind !== 'json' ? note.kind : undefined,
  };
  const column: ColumnDef = {
    name: field.name,
    storedName,
    table,
    ...buildType(place, note),
    nullable,
    updatedAt: options.updatedAt === true,
    isOwner: Boolean(options.owner),
    computed,
    values,
    renamedValues: options.renamedValues,
    codec: buildCodec(note),
    sanitizers: field.sanitizers.flatMap((sanitizer) => sanitizerRules(site, sanitizer)),
    validators: enumRules(place, values).concat(
      schema === undefined ? [] : jsonSchemaRule(place, schema),
      field.validators.flatMap((validator) => validatorRules(site, validator)),
    ),
    renamedFrom,
  };
  return { ...column, default: buildDefault(place, note, column) };
}
