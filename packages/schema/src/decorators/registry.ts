import { failure } from '../errors.ts';
import type { ValueKind } from '../model/values.ts';
import type { AnyColumnOptions, CustomType } from './column-options.ts';
import type { TableClass } from './fields.ts';
import type { TableOptions } from './table-options.ts';

// Decorators only record their arguments, as notes. `defineSchema` checks them, once it knows every class.

export interface ColumnNote {
  readonly kind: ValueKind;
  readonly options: AnyColumnOptions;
  readonly values?: readonly string[];
  readonly custom?: CustomType<unknown>;
}

export type Names<Name extends string = string> = Name | readonly Name[];

export type RelationNote = { readonly target: () => TableClass } & (
  | { readonly type: 'BelongsTo' | 'HasOne' | 'HasMany'; readonly columns: Names }
  | {
      readonly type: 'ManyToMany';
      readonly through: () => TableClass;
      readonly from?: Names;
      readonly to?: Names;
    }
);

export interface PolicyNote {
  /** Adds all of a table's declared policies. The decorator brings it, so a bundle with no policy leaves it out. */
  readonly addAll: (draft: never) => void;
  readonly rights: unknown;
  readonly filter: unknown;
  readonly options?: { readonly anonymous?: unknown };
}

export interface FieldNote {
  readonly name: string;
  readonly isPublicInstanceField: boolean;
  readonly columns: ColumnNote[];
  readonly relations: RelationNote[];
  readonly sanitizers: unknown[];
  readonly validators: unknown[];
  readonly protections: PolicyNote[];
}

export interface ClassNote {
  readonly fields: Map<string, FieldNote>;
  readonly checks: { readonly name: string; readonly check: unknown }[];
  readonly allowances: PolicyNote[];
}

export interface TableNote {
  readonly name: string;
  readonly className: string | undefined;
  readonly options: TableOptions;
  readonly metadata: object;
}

// Registered symbols, since an application may hold several copies of the library.
const CLASS_KEY = Symbol.for('cistern.class');
const TABLE_KEY = Symbol.for('cistern.table');

/** A note is never inherited: a class that extends another has its own, or none. */
const noteOn = (holder: object, key: symbol): unknown => Object.getOwnPropertyDescriptor(holder, key)?.value;

// TypeScript gives decorators a metadata object only where this symbol exists.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');

function metadataOf(context: unknown): object {
  const metadata = (context as { metadata?: object } | undefined)?.metadata;
  if (metadata === undefined) {
    throw failure(
      'INVALID_SCHEMA',
      'Cistern uses standard decorators. Turn off "experimentalDecorators" in tsconfig.json.',
    );
  }
  return metadata;
}

const ownNote = (metadata: object): ClassNote | undefined =>
  noteOn(metadata, CLASS_KEY) as ClassNote | undefined;

/** The note of the class being decorated, never that of a class which it extends. */
export function classNote(context: unknown): ClassNote {
  const metadata = metadataOf(context);
  let note = ownNote(metadata);
  if (note === undefined) {
    note = { fields: new Map(), checks: [], allowances: [] };
    Object.defineProperty(metadata, CLASS_KEY, { value: note });
  }
  return note;
}

export function fieldNote(context: unknown): FieldNote {
  const { fields } = classNote(context);
  const member = context as ClassMemberDecoratorContext;
  const name = String(member.name);
  const note = fields.get(name) ?? {
    name,
    isPublicInstanceField: member.kind === 'field' && !member.static && !member.private,
    columns: [],
    relations: [],
    sanitizers: [],
    validators: [],
    protections: [],
  };
  fields.set(name, note);
  return note;
}

export function noteTable(target: object, context: unknown, name: string, options: TableOptions): void {
  const metadata = metadataOf(context);
  const note: TableNote = { name, className: (context as ClassDecoratorContext).name, options, metadata };
  Object.defineProperty(target, TABLE_KEY, { value: note, configurable: true });
}

export function tableNote(target: unknown): TableNote | undefined {
  if (typeof target !== 'function') return undefined;
  return noteOn(target, TABLE_KEY) as TableNote | undefined;
}

/** A class's fields, checks and policies, after those that it inherits. A field declared again replaces the first. */
export function inheritedNote(metadata: object | null): ClassNote {
  if (metadata === null) return { fields: new Map(), checks: [], allowances: [] };
  const all = inheritedNote(Object.getPrototypeOf(metadata) as object | null);
  const own = ownNote(metadata);
  own?.fields.forEach((field, name) => {
    // A protection is not lost in silence: it stays unless the new field has its own.
    const protections = field.protections.length > 0 ? field.protections : all.fields.get(name)?.protections;
    all.fields.set(name, { ...field, protections: protections ?? [] });
  });
  all.checks.push(...(own?.checks ?? []));
  all.allowances.push(...(own?.allowances ?? []));
  return all;
}
