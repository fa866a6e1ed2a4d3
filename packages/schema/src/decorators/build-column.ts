import { classChecks } from '#schema/class-checks';
import { messageOf } from '../errors.ts';
import { KINDS } from '../kinds/all.ts';
import { jsonCodec } from '../kinds/json.ts';
import type { ColumnDef, DefaultDef } from '../model/definitions.ts';
import { jsonSchemaRule, sanitizerRules, validatorRules } from '../rules/rule.ts';
import { oneOf } from '../rules/validators.ts';
import { storedLiteral } from '../values/literals.ts';
import { buildType } from './build-type.ts';
import { GENERATOR, type DefaultGenerator } from './column-options.ts';
import type { Place } from './mistakes.ts';
import type { ColumnNote, FieldNote } from './registry.ts';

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
  classChecks?.column(place, field, note);
  const { options, values } = note;
  const { storedName = field.name, computed, renamedFrom, schema } = options;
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
    validators: (values === undefined ? [] : [oneOf(values)]).concat(
      schema === undefined ? [] : jsonSchemaRule(place, schema),
      field.validators.flatMap((validator) => validatorRules(site, validator)),
    ),
    renamedFrom,
  };
  return { ...column, default: buildDefault(place, note, column) };
}
