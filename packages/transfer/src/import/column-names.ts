import type { TableShape } from '../remote/tables.ts';
import { LineError } from './parsed-row.ts';

const loose = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Finds a table's columns by the names that a file gives them, such as "Created At" for created_at. */
export class ColumnNames {
  readonly #table: TableShape;
  readonly #exact = new Map<string, number>();
  /** By name without case or punctuation. A name that two columns share in that form finds neither. */
  readonly #loose = new Map<string, number | undefined>();

  constructor(table: TableShape) {
    this.#table = table;
    for (const spelling of ['storedName', 'name'] as const) {
      table.columns.forEach((column, index) => {
        const key = loose(column[spelling]);
        this.#exact.set(column[spelling], index);
        this.#loose.set(
          key,
          key === '' || (this.#loose.has(key) && this.#loose.get(key) !== index) ? undefined : index,
        );
      });
    }
  }

  find(name: string): number | undefined {
    return this.#exact.get(name) ?? this.#loose.get(loose(name));
  }

  /** The column of each name. Throws for one that is given twice, or unknown where that is not allowed. */
  resolve(
    names: readonly string[],
    line: number,
    allowsUnknown: (name: string) => boolean,
  ): (number | undefined)[] {
    // Beside id, the _id of another database is not a second name for the column.
    const exact = new Set(names.map((name) => this.#exact.get(name)));
    const places = names.map((name) => {
      const place = this.find(name);
      return name.startsWith('_') && !this.#exact.has(name) && exact.has(place) ? undefined : place;
    });
    places.forEach((place, index) => {
      const name = names[index] ?? '';
      if (place === undefined && !allowsUnknown(name)) {
        throw new LineError(
          line,
          `"${name}" is no column. ${this.describe()} To leave it out, pass --skip-unknown.`,
        );
      }
      if (place !== undefined && places.indexOf(place) < index) {
        throw new LineError(line, `the column ${this.#table.columns[place]?.name ?? name} is given twice.`);
      }
    });
    return places;
  }

  describe(): string {
    return `The columns of ${this.#table.name} are: ${this.#table.columns.map(({ name }) => name).join(', ')}.`;
  }
}
