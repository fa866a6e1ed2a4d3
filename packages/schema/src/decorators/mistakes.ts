import { failure } from '../errors.ts';
import type { ColumnDef } from '../model/definitions.ts';
import { unknownKey } from '../options.ts';

/** A class, or one of its fields, for an error message to name as the place of a mistake. */
export class Place {
  constructor(
    readonly className: string,
    readonly table?: string,
    readonly field?: string,
  ) {}

  at(field: string): Place {
    return new Place(this.className, this.table, field);
  }

  fail(problem: string): never {
    const where = this.field === undefined ? this.className : `${this.className}.${this.field}`;
    throw failure('INVALID_SCHEMA', `${where}: ${problem}`, { table: this.table, column: this.field });
  }

  checkOptions(options: object, known: readonly string[], of: string): void {
    const key = unknownKey(options, known);
    if (key !== undefined) this.fail(`${of} has no option "${key}". Its options are ${known.join(', ')}.`);
  }

  checkChoice(option: string, value: unknown, choices: readonly string[]): void {
    if (!choices.includes(value as string)) this.fail(`${option} must be one of ${choices.join(', ')}.`);
  }

  checkText(option: string, value: unknown): void {
    if (value !== undefined && (typeof value !== 'string' || value === '' || value.includes('\0'))) {
      this.fail(`${option} must be text that is not empty and holds no NUL.`);
    }
  }
}

export const listed = (columns: readonly ColumnDef[]): string => columns.map(({ name }) => name).join(', ');
