import type { Engine } from '#engine';
import type { SchemaDef } from '#schema';
import { isNameTaken } from '../catalog/catalog.ts';
import type { EnumRecords } from '../catalog/enum-records.ts';
import { quoteName } from '../sql/names.ts';

/** A migration being written. Each step runs at once on a scratch database, so the next one sees its effect. */
export class Draft {
  readonly #steps: string[] = [];
  /** Steps that lose data, or could. */
  readonly losses: string[] = [];
  /** What the author should know before deploying. */
  readonly notes: string[] = [];

  constructor(
    readonly engine: Engine,
    readonly schema: SchemaDef,
    /** What the earlier migrations record, under the names that the steps so far have given. */
    readonly enums: EnumRecords,
  ) {}

  get sql(): string {
    return this.#steps.join('\n');
  }

  /** Adds a paragraph of statements. */
  run(statements: readonly string[], comment?: string): void {
    if (statements.length === 0) return;
    // A statement taken from the database may end in a comment.
    const lines = statements.map((statement) =>
      /--[^\n]*$/.test(statement) ? `${statement}\n;` : `${statement};`,
    );
    const heading = comment === undefined ? [] : [`-- ${comment.replace(/\s/g, ' ')}`];
    const step = `${[...heading, ...lines].join('\n')}\n`;
    this.engine.sql.script(step);
    this.#steps.push(step);
  }

  /** Adds a paragraph of comments, a line each. */
  comment(lines: readonly string[]): void {
    if (lines.length > 0) this.#steps.push(lines.map((line) => `-- ${line}\n`).join(''));
  }

  /** Makes the migration fail with `message`, if a row of the table meets the condition. */
  refuseIf(table: string, condition: string, message: string): void {
    const guard = this.freeName('_guard');
    this.run([
      `CREATE TABLE ${guard} (ok CONSTRAINT ${quoteName(message)} CHECK (ok))`,
      `INSERT INTO ${guard} SELECT 0 FROM ${quoteName(table)} WHERE ${condition} LIMIT 1`,
      `DROP TABLE ${guard}`,
    ]);
  }

  /** A name that nothing in the database has. */
  freeName(wanted: string): string {
    let name = wanted;
    for (let n = 2; isNameTaken(this.engine.sql, name); n++) name = `${wanted}_${n}`;
    return name;
  }
}
