import { IDL } from '@dfinity/candid';
import type { ParsedDid } from './parse-did.ts';

/** The types that carry a table's columns: `User` gives `UserRecord`, `UserInsertRequest` and `UserUpdateRequest`. */
const TABLE_TYPE = /^(\w+?)(?:Record|InsertRequest|UpdateRequest)$/;

export const resolved = (type: IDL.Type): IDL.Type =>
  type instanceof IDL.RecClass ? (type.getType() ?? type) : type;

export const shortName = (type: IDL.Type): string => type.name.replace(/\s*\{[^]*/, '');

/** What two Candid interfaces call their types. */
export class TypeNames {
  readonly #names = new Map<IDL.Type, string>();
  readonly #classes = new Map<IDL.Type, string>();

  constructor(...interfaces: readonly ParsedDid[]) {
    for (const { types } of interfaces) {
      for (const [name, type] of Object.entries(types)) {
        if (resolved(type) instanceof IDL.RecordClass) this.#names.set(resolved(type), name);
        const className = TABLE_TYPE.exec(name)?.[1];
        if (className !== undefined && `${className}InsertRequest` in types)
          this.#classes.set(resolved(type), className);
      }
    }
  }

  /** The class whose fields a record has, if it is one of a table's types. */
  classOf(type: IDL.Type): string | undefined {
    return this.#classes.get(type);
  }

  /** Such as `from Date to DateTime`. Undefined if the field keeps its type's name, or is a relation. */
  describeChange(before: IDL.Type, after: IDL.Type): string | undefined {
    const [from, to] = [this.#withoutOpt(before), this.#withoutOpt(after)];
    if (from.isRelation || to.isRelation) return undefined;
    if (from.name !== to.name) return `from ${from.name} to ${to.name}`;
    if (from.depth === to.depth) return undefined;
    return from.depth > to.depth ? 'from optional to required' : 'from required to optional';
  }

  /** Each of a table's types wraps a column in another number of `opt`s. */
  #withoutOpt(given: IDL.Type, depth = 0): { name: string; depth: number; isRelation: boolean } {
    const type = resolved(given);
    if (type instanceof IDL.OptClass) return this.#withoutOpt(type._type, depth + 1);
    const isRelation = this.#classes.has(type instanceof IDL.VecClass ? resolved(type._type) : type);
    return { name: isRelation ? '' : (this.#names.get(type) ?? shortName(type)), depth, isRelation };
  }
}
