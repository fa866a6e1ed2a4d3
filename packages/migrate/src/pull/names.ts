import { apiKey, isReservedField, RESERVED_API_KEYS } from '#schema';

/** What the schema file imports, and the globals that it or its compiled decorators use. */
const USED_IN_FILE = (
  'BelongsTo Column Computed Date Generated HasMany HasOne Many ManyToMany Object One Principal Symbol Table ' +
  'TypeError Uint8Array WeakMap'
).split(' ');

/** Hands out names that differ in more than case. */
export class Names {
  readonly #taken = new Set<string>();

  /** The first candidate that is free, or else the last with a number. */
  claim(...candidates: string[]): string {
    const isFree = (name: string): boolean => !this.#taken.has(name.toLowerCase());
    let name = candidates.find(isFree);
    for (let n = 2; name === undefined || !isFree(name); n++) name = `${candidates.at(-1) ?? ''}_${n}`;
    this.#taken.add(name.toLowerCase());
    return name;
  }
}

/** `Unit Price` gives `Unit_Price`, and `größe` gives `gro_e`. */
function identifier(stored: string, fallback: string): string {
  if (/^[A-Za-z_]\w*$/.test(stored)) return stored;
  const words =
    stored
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z0-9]+/g) ?? [];
  return (/^[A-Za-z]/.test(words[0] ?? '') ? words : [fallback, ...words]).join('_');
}

export function fieldName(stored: string): string {
  const name = identifier(stored, 'column');
  return isReservedField(name) ? `${name.replace(/^_+|_+$/g, '')}_field` : name;
}

export function tableName(stored: string): string {
  // insert_many_x would be an endpoint of both x and many_x.
  return identifier(stored.replace(/^_+/, ''), 'table').replace(/^(many|sqlite)_/i, '$1');
}

export function className(table: string): string {
  const name = table.replace(/(?:^|_)+(.?)/g, (_, letter: string) => letter.toUpperCase());
  return USED_IN_FILE.includes(name) ? `${name}Row` : name;
}

/** A name in lower case stays as it is, and `Album` gives `albums`. */
export function apiName(table: string): string {
  const name = apiKey(table);
  return RESERVED_API_KEYS.includes(name) || name in Object.prototype ? `${name}_table` : name;
}
