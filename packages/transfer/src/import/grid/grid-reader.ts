import { holdsText, type ColumnShape, type TableShape } from '../../remote/tables.ts';
import { ColumnNames } from '../column-names.ts';
import { LineError, shown, type ParsedCell, type ParsedRow, type ReadOptions } from '../parsed-row.ts';
import { filled, isMostlyNames, namedBy, type GridLine } from './header.ts';

export interface GridRow extends GridLine {
  /** Whether the format marks a cell as a value, as quotes do. It is then no name, no gap and no word for NULL. */
  isMarked(index: number): boolean;
  /** A cell's value, where the format says more of it than its text. */
  valueAt?(index: number, column: ColumnShape): ParsedCell | undefined;
}

export interface GridRules {
  /** Empty cells at the end of a row are left out, as in a workbook. */
  readonly hasShortRows?: boolean;
  /** It is known to be one table's export, in which a row of words is never another header. */
  readonly isExport?: boolean;
  /** What to do about a value beyond the header's last name. */
  readonly strayAdvice: string;
}

/** Gives each cell of a grid to its column. Files that were joined have a header at each seam, which it follows. */
export class GridReader {
  readonly #table: TableShape;
  readonly #columns: ColumnNames;
  readonly #options: ReadOptions;
  readonly #rules: GridRules;
  #names: readonly string[] = [];
  #places: readonly (number | undefined)[] = [];
  #width = 0;

  constructor(table: TableShape, header: GridLine, options: ReadOptions, rules: GridRules) {
    this.#table = table;
    this.#columns = new ColumnNames(table);
    this.#options = options;
    this.#rules = rules;
    this.#follow(header);
  }

  /** Whether the cells at this place in a row are imported. */
  isUsed(index: number): boolean {
    return this.#places[index] !== undefined;
  }

  /** Undefined for an empty row, or a header. */
  read(row: GridRow): ParsedRow | undefined {
    const { line, texts } = row;
    if (texts.every((text, index) => text.trim() === '' && !row.isMarked(index))) return undefined;
    if (this.#isHeader(row)) {
      this.#follow(row);
      return undefined;
    }
    if (texts.length < this.#width && !this.#rules.hasShortRows)
      throw new LineError(line, `it has ${texts.length} value(s), and the header has ${this.#width}.`);

    const fields: ParsedCell[] = [];
    for (let index = 0; index < Math.max(texts.length, this.#width); index++) {
      const [text = '', place] = [texts[index], this.#places[index]];
      if (place !== undefined) fields[place] = this.#valueOf(row, index, place);
      else if (text.trim() !== '') this.#passOver(row, index);
    }
    return { line, fields };
  }

  #valueOf(row: GridRow, index: number, place: number): ParsedCell {
    const text = row.texts[index] ?? '';
    if (text === this.#options.null && !row.isMarked(index)) return 'null';
    const column = this.#table.columns[place] as ColumnShape;
    const value = column.computed ? undefined : row.valueAt?.(index, column);
    return value ?? (text === '' && !row.isMarked(index) ? 'blank' : { text });
  }

  #passOver({ line, texts }: GridRow, index: number): void {
    const isUnderHeader = index < this.#names.length || this.#rules.hasShortRows;
    if (isUnderHeader && this.#options.skipUnknown) return;
    const advice = isUnderHeader ? 'To leave it out, pass --skip-unknown' : this.#rules.strayAdvice;
    throw new LineError(
      line,
      `value ${index + 1}, ${shown(texts[index] ?? '')}, has no name in the header. ${advice}.`,
    );
  }

  #follow({ line, texts }: GridLine): void {
    this.#names = texts.map(asName);
    this.#places = this.#columns.resolve(
      this.#names,
      line,
      (name) => name === '' || this.#options.skipUnknown === true,
    );
    this.#width = this.#names.findLastIndex((name) => name !== '') + 1;
  }

  #isHeader(row: GridRow): boolean {
    const { texts } = row;
    const isSame = (name: string, index: number): boolean =>
      name === (this.#rules.isExport ? texts[index] : asName(texts[index] ?? ''));
    if (this.#names.every((name, index) => isSame(name, index) && !row.isMarked(index))) return true;
    // Most rows start with two cells that name nothing, and need no closer look.
    if (texts.slice(0, 2).every((text) => this.#columns.find(text) === undefined)) return false;
    if (!isMostlyNames(row, this.#columns)) return false;
    if (texts[0]?.startsWith('\uFEFF') === true || this.#cannotBeValues(row)) return true;
    const isEachNamedOnce = namedBy(row, this.#columns) === filled(row).length;
    if (this.#rules.isExport || !isEachNamedOnce || texts.some((_, index) => row.isMarked(index)))
      return false;
    throw new LineError(
      row.line,
      'this could be a row, or a second header. Import each part of the file by itself; or, if it is a row of CSV, put quotes around one of its values.',
    );
  }

  #cannotBeValues({ texts }: GridRow): boolean {
    if (texts.length < this.#width && !this.#rules.hasShortRows) return true;
    return texts.some((text, index) => {
      if (this.#columns.find(text) === undefined) return false;
      const column = this.#table.columns[this.#places[index] ?? -1];
      return index >= this.#width || (column !== undefined && !holdsText(column));
    });
  }
}

/** The second of two joined files may start with a byte order mark, which hides the quotes after it from the parser. */
const asName = (text: string): string => text.replace(/^\uFEFF"(.*)"$/, '$1').trim();
