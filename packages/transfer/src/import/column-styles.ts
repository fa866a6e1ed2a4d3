// One value seldom shows how it is written: 1.200 and 02/04/2026 each have two readings. Its column usually does.
import { KINDS } from '#schema';
import { holdsText, type ColumnShape, type TableShape } from '../remote/tables.ts';
import { DATE_ORDERS, type DateOrder } from '../values/date-text.ts';
import { possibleOrders } from '../values/dates.ts';
import { hasGuard, lacksGuard, unguardFormulas } from '../values/formulas.ts';
import { currencyOf, DECIMAL_MARKS, possibleMarks, type DecimalMark } from '../values/numbers.ts';
import type { Spelling } from '../values/read-cell.ts';
import { LineError, shown, type ParsedFile, type ParsedRow, type ReadOptions } from './parsed-row.ts';

interface Sighting {
  readonly line: number;
  readonly text: string;
}

function contradiction(column: string, value: Sighting, earlier: Sighting, what: string): LineError {
  return new LineError(
    value.line,
    `${column}: ${shown(value.text)} and ${shown(earlier.text)} on line ${earlier.line} differ in ${what}. Write the whole column in one way.`,
  );
}

/** The styles that a column could be in. Each value rules out those in which it makes no sense. */
class Candidates<Style> {
  remaining: readonly Style[];
  readonly #ruledOutBy = new Map<Style, Sighting>();

  constructor(all: readonly Style[]) {
    this.remaining = all;
  }

  /** Returns an earlier value that this one contradicts. One that fits no style is refused later, when it is read. */
  narrow(possible: readonly Style[], value: Sighting): Sighting | undefined {
    const [first] = possible;
    const left = this.remaining.filter((style) => possible.includes(style));
    if (first === undefined || left.length === this.remaining.length) return undefined;
    if (left.length === 0) return this.#ruledOutBy.get(first);
    for (const style of this.remaining) if (!left.includes(style)) this.#ruledOutBy.set(style, value);
    this.remaining = left;
    return undefined;
  }
}

interface ColumnEvidence {
  readonly marks: Candidates<DecimalMark>;
  readonly orders: Candidates<DateOrder>;
  firstPrice?: Sighting;
}

/** A number or a date without what keeps a spreadsheet from changing it: '-5, '007 or ="007". */
export const unwrapped = (text: string): string =>
  /^['=]/.test(text) ? unguardFormulas(text).replace(/^="(.*)"$|^'(?=\d)/, '$1') : text;

/** Is shown every row of a file, and then tells how each column is written. It keeps no rows. */
export class ColumnStyles {
  readonly #columns: readonly ColumnShape[];
  readonly #file: ParsedFile;
  readonly #options: ReadOptions;
  readonly #evidence: readonly ColumnEvidence[];
  #firstGuarded: Sighting | undefined;
  #hasUnguarded = false;

  constructor({ columns }: TableShape, file: ParsedFile, options: ReadOptions) {
    this.#columns = columns;
    this.#file = file;
    this.#options = options;
    this.#evidence = columns.map(() => ({
      marks: new Candidates(DECIMAL_MARKS),
      orders: new Candidates(DATE_ORDERS),
    }));
  }

  /** Throws if a column contradicts itself. */
  observe({ line, fields }: ParsedRow): void {
    this.#columns.forEach((column, index) => {
      const field = fields[index];
      if (typeof field !== 'object' || field.isNumber || column.computed) return;
      if (holdsText(column)) this.#observeText(column, { line, text: field.text });
      else this.#observeValue(column, index, { line, text: unwrapped(field.text).trim() });
    });
  }

  #observeText({ kind }: ColumnShape, value: Sighting): void {
    if (!this.#file.csv) return;
    if (hasGuard(value.text)) this.#firstGuarded ??= value;
    // An export leaves a negative number in a JSON column as it is.
    this.#hasUnguarded ||= kind === 'text' && lacksGuard(value.text);
  }

  #observeValue({ name, kind }: ColumnShape, index: number, value: Sighting): void {
    const evidence = this.#evidence[index] as ColumnEvidence;
    const { decimal, dateOrder, dateNumbers } = this.#options;
    const isDate = kind === 'date' || kind === 'dateTime';
    if (isDate && dateOrder === undefined) {
      const earlier = evidence.orders.narrow(possibleOrders(value.text), value);
      if (earlier) throw contradiction(name, value, earlier, 'the order of day, month and year');
    }
    if (isDate ? dateNumbers === undefined : KINDS[kind].sum === undefined) return;
    const marks = possibleMarks(value.text);
    const earlier = decimal === undefined ? evidence.marks.narrow(marks, value) : undefined;
    if (earlier) throw contradiction(name, value, earlier, 'their decimal mark');

    const currency = currencyOf(value.text);
    if (currency === undefined || marks.length === 0) return;
    evidence.firstPrice ??= value;
    if (currency !== currencyOf(evidence.firstPrice.text))
      throw contradiction(name, value, evidence.firstPrice, 'their currency');
  }

  /** For each column of the table. */
  spellings(): Spelling[] {
    const { decimal, dateOrder, firstYear, dateNumbers } = this.#options;
    const marks = this.#evidence.map(({ marks: { remaining } }) =>
      remaining.length === 1 ? remaining[0] : undefined,
    );
    // One column's comma does not settle another's 1.200, but it is reason enough to ask.
    const pointIsUsual = this.#file.pointIsUsual && !marks.includes('comma');
    return this.#evidence.map(({ orders }, index) => ({
      decimal: decimal ?? marks[index],
      pointIsUsual,
      dateOrders: dateOrder === undefined ? orders.remaining : [dateOrder],
      firstYear,
      dateNumbers,
    }));
  }

  /** An export guards every formula, so a single bare one shows that the file's apostrophes are part of its text. */
  get removesApostrophes(): boolean {
    const { csv } = this.#file;
    const { apostrophes } = this.#options;
    if (!csv) return false;
    return apostrophes === undefined ? csv.looksExported && !this.#hasUnguarded : apostrophes === 'remove';
  }

  notes(): string[] {
    if (!this.#firstGuarded || this.#options.apostrophes !== undefined) return [];
    const example = `${shown(this.#firstGuarded.text)} on line ${this.#firstGuarded.line}`;
    return [
      this.removesApostrophes
        ? `This looks like an export of Cistern's, so the apostrophe that it adds to text such as ${example} is removed. To keep it, pass --apostrophes keep.`
        : `Text such as ${example} keeps its apostrophe. If \`cistern export\` added it, pass --apostrophes remove.`,
    ];
  }
}
