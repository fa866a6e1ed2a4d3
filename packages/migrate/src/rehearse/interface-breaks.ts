import { IDL } from '@dfinity/candid';
import { parseDid } from './parse-did.ts';

/**
 * What would go wrong for a caller that was built against `oldDid`. It follows Candid's subtyping rules, but also
 * reports what they allow only by dropping a value: an opt whose type changed, and a field that is gone.
 */
export function interfaceBreaks(oldDid: string, newDid: string): string[] {
  const methods = new Map(parseDid(newDid)._fields);
  // A type that many methods share would otherwise fill the report.
  const methodsWith = new Map<string, string[]>();
  for (const [name, before] of parseDid(oldDid)._fields) {
    for (const problem of methodBreaks(before, methods.get(name))) {
      methodsWith.set(problem, [...(methodsWith.get(problem) ?? []), name]);
    }
  }
  return [...methodsWith].map(([problem, names]) => `${names.join(', ')}: ${problem}`);
}

function methodBreaks(before: IDL.FuncClass, after: IDL.FuncClass | undefined): string[] {
  if (after === undefined) return ['the method is gone.'];
  const mode = ({ annotations }: IDL.FuncClass): string => annotations.join(' ') || 'update';
  const numbered = (types: readonly IDL.Type[]): Fields => types.map((type, i) => [String(i + 1), type]);
  return [
    ...(mode(before) === mode(after) ? [] : [`changes from ${mode(before)} to ${mode(after)}.`]),
    ...new Comparison('requests').fields(numbered(before.argTypes), numbered(after.argTypes), 'argument '),
    ...new Comparison('replies').fields(numbered(before.retTypes), numbered(after.retTypes), 'result '),
  ];
}

type Fields = readonly (readonly [string, IDL.Type])[];

const resolved = (type: IDL.Type): IDL.Type =>
  type instanceof IDL.RecClass ? (type.getType() ?? type) : type;
const mayBeAbsent = (type: IDL.Type): boolean =>
  [IDL.OptClass, IDL.NullClass, IDL.ReservedClass].some((kind) => resolved(type) instanceof kind);
const shortName = (type: IDL.Type): string => type.name.replace(/\s*\{[^]*/, '');

/** In requests the new type must accept the old one's values, and in replies the old type the new one's. */
class Comparison {
  /** Each pair of types is reported once, where it is first met. */
  readonly #seen = new Map<IDL.Type, Set<IDL.Type>>();
  readonly #inRequest: boolean;

  constructor(direction: 'requests' | 'replies') {
    this.#inRequest = direction === 'requests';
  }

  fields(before: Fields, after: Fields, path: string): string[] {
    const [oldTypes, newTypes] = [new Map(before), new Map(after)];
    const added = after.filter(
      ([name, type]) => this.#inRequest && !oldTypes.has(name) && !mayBeAbsent(type),
    );
    return [
      ...added.map(([name]) => `${path}${name} is new and required.`),
      ...before.flatMap(([name, type]) => {
        const other = newTypes.get(name);
        return other === undefined ? `${path}${name} is gone.` : this.#types(type, other, path + name);
      }),
    ];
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
      return this.#isNew(before, after) ? this.fields(before._fields, after._fields, `${path}.`) : [];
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
