import type { Archive, Attributes, XmlVisitor } from './archive.ts';
import { RichText, unescaped, type Sheet, type Workbook } from './workbook.ts';

export interface SheetCell {
  /** `uncalculated` is a formula whose result was not saved, as when a program wrote the file. */
  readonly type: 'text' | 'number' | 'boolean' | 'error' | 'uncalculated';
  readonly text: string;
  readonly format: string;
}

export interface SheetRow {
  readonly line: number;
  /** From column A. An empty cell is a gap. */
  readonly cells: readonly (SheetCell | undefined)[];
}

/** Cells that are shown as one. Only the first has the value. */
export interface MergedCells {
  /** Such as B2:B4. */
  readonly range: string;
  readonly column: number;
  readonly firstLine: number;
  readonly lastLine: number;
}

/** From 0, of an address such as AB12. */
function columnOf(address: string): number {
  const letters = /^[A-Z]{1,3}(?=\d)/.exec(address)?.[0];
  if (letters === undefined) throw new Error(`a cell has the address ${address}`);
  return Buffer.from(letters).reduce((sum, letter) => sum * 26 + letter - 64, 0) - 1;
}

class SheetVisitor implements XmlVisitor {
  readonly found: (SheetRow | MergedCells)[] = [];
  readonly #workbook: Workbook;
  readonly #inline = new RichText();
  #line = 0;
  #cells: SheetCell[] = [];
  #column = -1;
  #attributes: Attributes = {};
  #value: string | undefined;
  #formula: string | undefined;

  constructor(workbook: Workbook) {
    this.#workbook = workbook;
  }

  // A row or a cell may leave out its address, and then follows the one before.
  open(name: string, attributes: Attributes): void {
    const { r: address, ref: range = '' } = attributes;
    if (name === 'c') {
      this.#column = address === undefined ? this.#column + 1 : columnOf(address);
      this.#attributes = attributes;
      this.#value = this.#formula = undefined;
    } else if (name === 'row') {
      this.#line = address === undefined ? this.#line + 1 : Number(address);
      [this.#cells, this.#column] = [[], -1];
    } else if (name === 'mergeCell') {
      const [firstLine = 0, lastLine = firstLine] = (range.match(/\d+/g) ?? []).map(Number);
      this.found.push({ range, column: columnOf(range), firstLine, lastLine });
    } else this.#inline.open(name);
  }

  close(name: string, text: string): void {
    if (name === 'v') this.#value = text;
    else if (name === 'f') this.#formula = text;
    else if (name === 'is') this.#value = this.#inline.take();
    else if (name === 'row') this.found.push({ line: this.#line, cells: this.#cells });
    else if (name !== 'c') this.#inline.close(name, text);
    else {
      const [type, value] = this.#content();
      const format = this.#workbook.formats[Number(this.#attributes.s ?? 0)] ?? 'General';
      if (value !== '') this.#cells[this.#column] = { type, text: value, format };
    }
  }

  #content(): [SheetCell['type'], string] {
    const { t: type = 'n' } = this.#attributes;
    const value = this.#value ?? '';
    const hasResult = type === 'str' ? this.#value !== undefined : value !== '';
    if (this.#formula !== undefined && !hasResult) return ['uncalculated', `=${this.#formula}`];
    if (type === 'n' || value === '') return ['number', value.trim()];
    if (type === 'b') return ['boolean', /^(?:1|true)$/.test(value) ? 'TRUE' : 'FALSE'];
    if (type === 'e') return ['error', value];
    if (type !== 's') return ['text', type === 'str' ? unescaped(value) : value];
    const shared = this.#workbook.strings[Number(value)];
    if (shared === undefined) throw new Error(`a cell in row ${this.#line} refers to text that is missing`);
    return ['text', shared];
  }
}

/** A sheet's rows, and after them its merged cells. */
export function readSheet(
  archive: Archive,
  workbook: Workbook,
  { part }: Sheet,
): AsyncGenerator<SheetRow | MergedCells> {
  const visitor = new SheetVisitor(workbook);
  return archive.stream(part, visitor, visitor.found);
}
