// What all the sheets of a workbook share. The parts are those of ECMA-376, Office Open XML.
import { posix } from 'node:path';
import { getFormatFromId } from 'numfmt';
import { localName, type Archive, type XmlVisitor } from './archive.ts';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

export interface Workbook {
  readonly sheets: readonly Sheet[];
  /** Cells refer to their text by its place here. */
  readonly strings: readonly string[];
  /** The number format of each cell style, such as `0.00` or `dd/mm/yyyy`. Only that tells a date from a number. */
  readonly formats: readonly string[];
  readonly countsFrom1904: boolean;
}

interface Link {
  readonly id: string | undefined;
  readonly type: string;
  readonly part: string;
}

/** XML cannot hold a control character, so a workbook writes it as _x000D_. */
export const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

/** Gathers a text from its runs of formatting, without the reading aids that Japanese text carries. */
export class RichText implements XmlVisitor {
  #text = '';
  #isReadingAid = false;

  open(name: string): void {
    if (name === 'rPh') this.#isReadingAid = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.#isReadingAid = false;
    else if (name === 't' && !this.#isReadingAid) this.#text += unescaped(text);
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }
}

/** The parts that a part refers to. Those of the archive itself are the links of ''. */
async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const links: Link[] = [];
  if (!archive.has(list)) return links;
  await archive.visit(list, {
    open(name, { Id, Type = '', Target = '' }) {
      if (name !== 'Relationship') return;
      links.push({ id: Id, type: posix.basename(Type), part: posix.resolve('/', folder, Target).slice(1) });
    },
  });
  return links;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await archive.visit(part, {
    open: rich.open.bind(rich),
    close(name, text) {
      if (name === 'si') strings.push(rich.take());
      else rich.close(name, text);
    },
  });
  return strings;
}

/** Formats 71 to 81 are the dates and times of Thai Excel, which the library numbers otherwise. */
function builtInFormat(id: number): string {
  if (id < 71) return getFormatFromId(id);
  if (id > 81) return 'General';
  return [75, 76, 78, 79, 80].includes(id) ? 'h:mm:ss' : 'd/m/yyyy';
}

async function readFormats(archive: Archive, part: string): Promise<string[]> {
  const custom = new Map<string | undefined, string | undefined>();
  const ids: string[] = [];
  let list = '';
  await archive.visit(part, {
    open(name, { numFmtId = '0', formatCode }) {
      if (/^(?:numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) list = name;
      else if (name === 'numFmt' && list === 'numFmts') custom.set(numFmtId, formatCode);
      else if (name === 'xf' && list === 'cellXfs') ids.push(numFmtId);
    },
  });
  return ids.map((id) => custom.get(id) ?? builtInFormat(Number(id)));
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = (await linksOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
  if (main === undefined || !main.endsWith('.xml')) throw new Error('it is another kind of archive');
  const links = await linksOf(archive, main);
  const sheets: Sheet[] = [];
  let countsFrom1904 = false;
  await archive.visit(main, {
    open(element, attributes) {
      if (element === 'workbookPr') countsFrom1904 ||= /^(?:1|true)$/.test(attributes.date1904 ?? '');
      if (element !== 'sheet') return;
      const { name = '', state = 'visible' } = attributes;
      const id = Object.entries(attributes).find(([key]) => localName(key) === 'id')?.[1];
      const link = links.find((each) => each.id === id && each.type === 'worksheet');
      if (link) sheets.push({ name: unescaped(name), part: link.part, isHidden: state !== 'visible' });
    },
  });
  if (sheets.length === 0) throw new Error('it has no sheet');
  const [strings, styles] = ['sharedStrings', 'styles'].map(
    (wanted) => links.find(({ type, part }) => type === wanted && archive.has(part))?.part,
  );
  return {
    sheets,
    strings: strings === undefined ? [] : await readStrings(archive, strings),
    formats: styles === undefined ? [] : await readFormats(archive, styles),
    countsFrom1904,
  };
}
