import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { openPromise, type Entry, type ZipFile } from 'yauzl';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** What to do at each element of an XML part. Names come without their namespace's prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes): void;
  /** `text` is what stands between the element's tags, if it has no children. */
  close?(name: string, text: string): void;
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** An .xlsx file is a zip archive of XML parts. This reads a part as a stream, so a sheet of any size fits in memory. */
export class Archive implements Disposable {
  readonly #zip: ZipFile;
  readonly #entries = new Map<string, Entry>();

  private constructor(zip: ZipFile) {
    this.#zip = zip;
  }

  static async open(path: string): Promise<Archive> {
    const archive = new Archive(await openPromise(path, { autoClose: false }));
    try {
      for await (const entry of archive.#zip.eachEntry())
        archive.#entries.set(entry.fileName.toLowerCase(), entry);
    } catch (error) {
      archive.#zip.close();
      throw error;
    }
    return archive;
  }

  has(part: string): boolean {
    return this.#entries.has(part.toLowerCase());
  }

  /** Shows a part to the visitor, and after each piece gives out what the visitor has put into `found`. */
  async *stream<Found>(part: string, visitor: XmlVisitor, found: Found[]): AsyncGenerator<Found> {
    const entry = this.#entries.get(part.toLowerCase());
    if (!entry) throw new Error(`it lacks its part ${part}`);
    const parser = parserFor(visitor);
    const decoder = new TextDecoder('utf-8', { fatal: true });
    let checksum = 0;
    for await (const bytes of (await this.#zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(bytes, checksum);
      parser.write(decoder.decode(bytes, { stream: true }));
      yield* found.splice(0);
    }
    parser.close();
    if (checksum !== entry.crc32) throw new Error(`its part ${part} is damaged`);
  }

  async visit(part: string, visitor: XmlVisitor): Promise<void> {
    await this.stream(part, visitor, []).next();
  }

  [Symbol.dispose](): void {
    this.#zip.close();
  }
}

function parserFor(visitor: XmlVisitor): SaxesParser {
  const parser = new SaxesParser();
  let text = '';
  parser.on('opentag', ({ name, attributes }) => {
    text = '';
    visitor.open?.(localName(name), attributes);
  });
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('closetag', ({ name }) => visitor.close?.(localName(name), text));
  return parser;
}
