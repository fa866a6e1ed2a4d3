// Principals and UUIDs are stored as blobs, but people know them by their text.
import { Principal } from '@dfinity/principal';
import { describe, type ColumnInfo, type Messenger, type TableInfo } from '#client';
import { KINDS } from '#schema';
import { tokenize, type Token } from '#schema/sql';
import type { Dialog } from '../remote/connection.ts';
import { wireCell, type WireCell, type WireOutcome } from '../remote/wire-rows.ts';
import { StatementColumns } from './statement-columns.ts';

const PRINCIPAL_FORM = /^(?:[a-z\d]{5}-)+[a-z\d]{1,5}$/i;
const [UUID_BYTES, MOST_PRINCIPAL_BYTES] = [16, 29];

const isUuid = (text: string): boolean => KINDS.uuid.accept(text) !== undefined;
const stringsIn = (tokens: readonly Token[]): string[] =>
  tokens.flatMap(({ kind, value, children }) => (kind === 'string' ? value : stringsIn(children)));

/** Not a literal such as x'ff': a canister refuses one whose bytes are not UTF-8. */
const blobSql = (hex: string): string => `unhex('${hex.toLowerCase()}')`;

function principalHex(text: string): string | undefined {
  try {
    return PRINCIPAL_FORM.test(text) ? Principal.fromText(text.toLowerCase()).toHex() : undefined;
  } catch {
    return undefined;
  }
}

/** The bytes, in hex, that a column stores for a text. Undefined if it stores the text. */
function storedHex(text: string, { kind, storage, storedName }: ColumnInfo): string | undefined {
  if (kind === 'uuid') return storage === 'blob' && isUuid(text) ? text.replaceAll('-', '') : undefined;
  if (kind !== 'principal' || !PRINCIPAL_FORM.test(text)) return undefined;
  const hex = principalHex(text);
  if (hex === undefined)
    throw new Error(`${storedName} holds principals, and ${text} is none. Is it mistyped?`);
  return hex;
}

const holdsIdentifierBytes = ({ kind, storage }: ColumnInfo): boolean =>
  kind === 'principal' || (kind === 'uuid' && storage === 'blob');

/** For warnings alone, which are not worth a call for each statement of a script. */
const firstDescriptions = new WeakMap<Messenger, Promise<readonly TableInfo[]>>();

function firstDescription(messenger: Messenger): Promise<readonly TableInfo[]> {
  const tables = firstDescriptions.get(messenger) ?? describe(messenger).catch(() => []);
  firstDescriptions.set(messenger, tables);
  return tables;
}

/** Translates between the text of principals and UUIDs and their bytes, for one statement. */
export class Identifiers {
  readonly #messenger: Messenger;
  readonly #sql: string;
  readonly #note: Dialog['note'];
  #columns: StatementColumns | undefined;

  constructor(messenger: Messenger, sql: string, note: Dialog['note']) {
    this.#note = note;
    this.#messenger = messenger;
    this.#sql = sql;
  }

  /** The statement, with a blob for each text that goes with a column of principals or UUIDs. */
  async storedSql(values: readonly string[]): Promise<string> {
    const texts = [...values, ...stringsIn(tokenize(this.#sql))];
    if (texts.length === 0) return this.#sql;
    const columns = texts.some((text) => PRINCIPAL_FORM.test(text) || isUuid(text))
      ? await this.#statementColumns()
      : new StatementColumns(this.#sql, await firstDescription(this.#messenger));
    for (const { storedName, kind } of columns.matchedColumns().filter(holdsIdentifierBytes))
      this.#note(
        `warning: ${storedName} holds each ${kind} as bytes, so no pattern matches its text. Compare a whole one with =.`,
      );
    let [sql, copied] = ['', 0];
    for (const { start, end, source, column } of columns.values()) {
      const text = typeof source === 'string' ? source : (values[source] ?? '');
      const hex = column && storedHex(text, column);
      if (!column) noteIfUnplaced(text, columns, this.#note);
      else if (hex === undefined && holdsIdentifierBytes(column))
        this.#note(
          `warning: ${JSON.stringify(text)} is sent as text, since it is no ${column.kind}, which ${column.storedName} holds.`,
        );
      if (hex === undefined) continue;
      // The parameter stays, unused, so that the others keep their numbers.
      const blob =
        typeof source === 'string'
          ? blobSql(hex)
          : `coalesce(${blobSql(hex)}, ${this.#sql.slice(start, end)})`;
      sql += `${this.#sql.slice(copied, start)} ${blob}`;
      copied = end;
    }
    return sql + this.#sql.slice(copied);
  }

  /** The rows, with each blob of a column of principals or UUIDs as that kind. */
  async readableRows({ columns, rows }: WireOutcome): Promise<readonly WireCell[][]> {
    if (!rows.some((row) => row.some((cell) => 'Blob' in cell))) return rows;
    // The statement has run. If only this call fails, its rows are still worth printing as they are.
    const statement = await this.#statementColumns().catch(() => undefined);
    const kinds = columns.map(({ name }) => statement?.ofResult(name)?.kind);
    return rows.map((row) => row.map((cell, index) => readable(cell, kinds[index])));
  }

  async #statementColumns(): Promise<StatementColumns> {
    return (this.#columns ??= new StatementColumns(this.#sql, await describe(this.#messenger)));
  }
}

function readable(cell: WireCell, kind: string | undefined): WireCell {
  const bytes = cell.Blob as Uint8Array | undefined;
  if (kind === 'uuid' && bytes?.length === UUID_BYTES) return wireCell(kind, bytes);
  if (kind !== 'principal' || !bytes || bytes.length > MOST_PRINCIPAL_BYTES) return cell;
  return wireCell(kind, Principal.fromUint8Array(bytes));
}

/** Text never equals a blob, so without a word the statement would just find nothing. */
function noteIfUnplaced(text: string, { tables }: StatementColumns, note: Dialog['note']): void {
  const [kind, hex] = isUuid(text) ? ['uuid', text.replaceAll('-', '')] : ['principal', principalHex(text)];
  const mayBeMeant = ({ kind: own, storage }: ColumnInfo): boolean => own === kind && storage !== 'text';
  if (hex === undefined || (tables.length > 0 && !tables.some(({ columns }) => columns.some(mayBeMeant))))
    return;
  note(
    `warning: ${text} is sent as text, since its column is not known. As a ${kind}, it is ${blobSql(hex)}.`,
  );
}
