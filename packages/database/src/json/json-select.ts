import { JSON_CELLS, type JsonTemplate } from '#engine';
import { COMPUTED_MARK, type Computation, type Query } from '#query';
import type { Literal } from '#schema';

/** One key of the object that a row becomes. */
export type JsonMember = { readonly key: string } & (
  | {
      readonly column: string;
      /** Integers and decimals are strings, and a blob is bare hexadecimal digits. */
      readonly asString?: boolean | undefined;
      /** This part of a blob, as a list of numbers. Both are below 2^31. */
      readonly bytes?: { readonly start: number; readonly length: number } | undefined;
    }
  | { readonly computation: Computation<Literal>; readonly asString?: boolean }
  /** A list of objects, or an object or null. One relation may be there under several keys. */
  | { readonly relation: string; readonly select: JsonSelect }
  /** The row's cursor, as hexadecimal digits. */
  | { readonly cursor: true }
  /** An object of more members of the same row, perhaps as the one item of a list. */
  | { readonly members: readonly JsonMember[]; readonly isInList?: boolean }
  /** The same text in every row. */
  | { readonly json: string }
);

/** What a query says of which rows it wants, and in which order. */
export type RowChoice = Pick<
  Query<Literal>,
  'filter' | 'order_by' | 'limit' | 'offset' | 'search' | 'search_prefix' | 'after' | 'distinct'
>;

export interface JsonSelect {
  readonly members: readonly JsonMember[];
  readonly rows: RowChoice;
}

/** The query that gives a select's cells. Its members' places are added to `template`. */
export function queryFor({ members, rows }: JsonSelect, template: JsonTemplate): Query<Literal> {
  const columns: string[] = [];
  const compute: [string, Computation<Literal>][] = [];
  const relations: [string, Query<Literal>][] = [];
  let withCursor: true | undefined;
  // A row's cells are its columns, computed values, relations and cursor, so most places are known only at the end.
  const places: [at: number, place: () => number][] = [];
  const countAt = template.push(1) - 1;
  let text = '';

  const addPiece = (form: number, cell: number | (() => number)): void => {
    const at = template.push(text, form, typeof cell === 'number' ? cell : 0) - 1;
    if (typeof cell !== 'number') places.push([at, cell]);
    (template[countAt] as number)++;
    text = '';
  };
  const addMember = (member: JsonMember, index: number): void => {
    text += `${index > 0 ? ',' : ''}${JSON.stringify(member.key)}:`;
    if ('column' in member) {
      const known = columns.indexOf(member.column);
      const form = member.bytes
        ? JSON_CELLS.byteList
        : member.asString
          ? JSON_CELLS.string
          : JSON_CELLS.plain;
      addPiece(form, known < 0 ? columns.push(member.column) - 1 : known);
      if (member.bytes) template.push(member.bytes.start, member.bytes.length);
    } else if ('relation' in member) {
      const position = relations.length;
      addPiece(JSON_CELLS.related, () => columns.length + compute.length + position);
      relations.push([member.relation, queryFor(member.select, template)]);
    } else if ('computation' in member) {
      const position = compute.push([`${compute.length}`, member.computation]) - 1;
      addPiece(member.asString ? JSON_CELLS.string : JSON_CELLS.plain, () => columns.length + position);
    } else if ('cursor' in member) {
      withCursor = true;
      addPiece(JSON_CELLS.string, () => columns.length + compute.length + relations.length);
    } else if ('members' in member) {
      if (member.isInList) text += '[';
      addObject(member.members);
      if (member.isInList) text += ']';
    } else text += member.json;
  };
  const addObject = (inner: readonly JsonMember[]): void => {
    text += '{';
    inner.forEach(addMember);
    text += '}';
  };

  addObject(members);
  template.push(text, JSON_CELLS.none, 0);
  places.forEach((entry) => (template[entry[0]] = entry[1]()));
  return {
    ...rows,
    columns: { Columns: columns.concat(compute.map(([name]) => COMPUTED_MARK + name)) },
    eager_relations: [],
    ...(relations.length > 0 && { relations, repeats_relations: true }),
    ...(compute.length > 0 && { compute }),
    ...(withCursor && { with_cursor: true }),
  };
}
