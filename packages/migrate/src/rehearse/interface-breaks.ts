import { IDL } from '@dfinity/candid';
import { parseDid } from './parse-did.ts';
import { resolved, shortName, TypeNames } from './type-names.ts';

const METHOD_GONE = 'the method is gone.';
const LISTED_METHODS = 3;

/**
 * What would go wrong for a caller that was built against `oldDid`. It follows Candid's subtyping rules, but also
 * reports what they allow only by dropping a value: an opt whose type changed, and a field that is gone.
 */
export function interfaceBreaks(oldDid: string, newDid: string): string[] {
  const [before, after] = [parseDid(oldDid), parseDid(newDid)];
  const names = new TypeNames(before, after);
  const methods = new Map(after.service._fields);
  // A type that many methods share would otherwise fill the report.
  const methodsWith = new Map<string, Set<string>>();
  for (const [name, method] of before.service._fields) {
    for (const problem of methodBreaks(names, method, methods.get(name))) {
      methodsWith.set(problem, (methodsWith.get(problem) ?? new Set<string>()).add(name));
    }
  }
  return [...methodsWith].map(([problem, affected]) => {
    const list = [...affected];
    const more =
      problem === METHOD_GONE || list.length <= LISTED_METHODS + 1 ? [] : list.splice(LISTED_METHODS);
    return `${list.join(', ')}${more.length > 0 ? ` and ${more.length} more` : ''}: ${problem}`;
  });
}

function methodBreaks(names: TypeNames, before: IDL.FuncClass, after: IDL.FuncClass | undefined): string[] {
  if (after === undefined) return [METHOD_GONE];
  const mode = ({ annotations }: IDL.FuncClass): string => annotations.join(' ') || 'update';
  const numbered = (types: readonly IDL.Type[]): Fields => types.map((type, i) => [String(i + 1), type]);
  return [
    ...(mode(before) === mode(after) ? [] : [`changes from ${mode(before)} to ${mode(after)}.`]),
    ...new Comparison(names, true).fields(numbered(before.argTypes), numbered(after.argTypes), 'argument '),
    ...new Comparison(names, false).fields(numbered(before.retTypes), numbered(after.retTypes), 'result '),
  ];
}

type Fields = readonly (readonly [string, IDL.Type])[];

const mayBeAbsent = (type: IDL.Type): boolean =>
  [IDL.OptClass, IDL.NullClass, IDL.ReservedClass].some((kind) => resolved(type) instanceof kind);

/** In requests the new type must accept the old one's values, and in replies the old type the new one's. */
class Comparison {
  /** Each pair of types is reported once, where it is first met. */
  readonly #seen = new Map<IDL.Type, Set<IDL.Type>>();
  readonly #names: TypeNames;
  readonly #inRequest: boolean;

  constructor(names: TypeNames, inRequest: boolean) {
    this.#names = names;
    this.#inRequest = inRequest;
  }

  fields(before: Fields, after: Fields, path: string, areColumns = false): string[] {
    const [oldTypes, newTypes] = [new Map(before), new Map(after)];
    const added = after.filter(
      ([name, type]) => this.#inRequest && !oldTypes.has(name) && !mayBeAbsent(type),
    );
    return [
      ...added.map(([name]) => `${path}${name} is new and required.`),
      ...before.flatMap(([name, type]) => {
        const other = newTypes.get(name);
        if (other === undefined) return `${path}${name} is gone.`;
        return areColumns ? this.#column(type, other, path + name) : this.#types(type, other, path + name);
      }),
    ];
  }

  /** In the same words wherever the column is met, and with no word of the parts of a type such as Date. */
  #column(before: IDL.Type, after: IDL.Type, path: string): string[] {
    const change = this.#names.describeChange(before, after);
    if (change === undefined) return this.#types(before, after, path);
    const breaks = new Comparison(this.#names, this.#inRequest).#types(before, after, path);
    return breaks.length === 0 ? [] : [`${path} changes ${change}.`];
  }

  #cases(before: Fields, after: Fields, path: string): string[] {
    const [sent, accepted] = this.#inRequest ? [before, new Map(after)] : [after, new Map(before)];
    return sent.flatMap(([name, type]) => {
      const other = accepted.get(name);
      if (other === undefined)
        return `${path}${name} is ${this.#inRequest ? 'gone' : 'a case that old callers do not know'}.`;
      return this.#inRequest ? this.#types(type, other, path + name) : this.#types(other, type, path + name);
    });
  }

  #types(oldType: IDL.Type, newType: IDL.Type, path: string): string[] {
    const [before, after] = [resolved(oldType), resolved(newType)];
    if (before instanceof IDL.RecordClass && after instanceof IDL.RecordClass) {
      if (!this.#isNew(before, after)) return [];
      // Relations lead to a table's rows by many paths, so its class stands in for the path.
      const className = this.#names.classOf(before);
      return this.fields(before._fields, after._fields, `${className ?? path}.`, className !== undefined);
    }
    if (before instanceof IDL.VariantClass && after instanceof IDL.VariantClass) {
      return this.#isNew(before, after) ? this.#cases(before._fields, after._fields, `${path}.`) : [];
    }
    for (const kind of [IDL.VecClass, IDL.OptClass]) {
      if (before instanceof kind && after instanceof kind) {
        return this.#isNew(before, after) ? this.#types(before._type, after._type, path) : [];
      }
    }

    const [sent, accepted] = this.#inRequest ? [before, after] : [after, before];
    if (accepted instanceof IDL.OptClass && !mayBeAbsent(sent)) {
      return this.#inRequest
        ? this.#types(sent, accepted._type, path)
        : this.#types(accepted._type, sent, path);
    }
    return IDL.subtype(sent, accepted)
      ? []
      : [`${path} changes from ${shortName(before)} to ${shortName(after)}.`];
  }

  #isNew(before: IDL.Type, after: IDL.Type): boolean {
    const partners = this.#seen.get(before) ?? new Set();
    this.#seen.set(before, partners);
    return partners.size < partners.add(after).size;
  }
}
