import { IDL } from '@dfinity/candid';
import { parseDid } from './parse-did.ts';

/**
 * What would go wrong for a caller that was built against `oldDid`. It follows Candid's subtyping rules, but also
 * reports what they allow only by dropping a value: an opt whose type changed, and a field that is gone.
 */
export function interfaceBreaks(oldDid: string, newDid: string): string[] {
  const methods = new Map(parseDid(newDid)._fields);
  const [requests, replies] = [new Comparison('requests'), new Comparison('replies')];
  const breaks: string[] = [];
  for (const [name, before] of parseDid(oldDid)._fields) {
    const after = methods.get(name);
    if (after === undefined) {
      breaks.push(`${name} is gone.`);
      continue;
    }
    const [oldMode, newMode] = [before, after].map(({ annotations }) => annotations.join(' ') || 'update');
    if (oldMode !== newMode) breaks.push(`${name} changes from ${oldMode ?? ''} to ${newMode ?? ''}.`);
    const numbered = (types: readonly IDL.Type[]): Fields => types.map((type, i) => [String(i + 1), type]);
    breaks.push(
      ...requests.fields(numbered(before.argTypes), numbered(after.argTypes), `${name}: argument `),
      ...replies.fields(numbered(before.retTypes), numbered(after.retTypes), `${name}: result `),
    );
  }
  return breaks;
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
