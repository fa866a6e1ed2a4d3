// Writes .xlsx files for tests, from the XML of their cells.
import { crc32, deflateRawSync } from 'node:zlib';

function fields(...pairs) {
  return Buffer.concat(
    pairs.map(([bytes, value]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

export function zip(files) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const [name, text] of Object.entries(files)) {
    const [plain, packed] = [Buffer.from(text), deflateRawSync(text)];
    const sizes = fields([4, crc32(plain)], [4, packed.length], [4, plain.length], [2, name.length], [2, 0]);
    const shared = Buffer.concat([fields([2, 20], [2, 0], [2, 8], [4, 0]), sizes]);
    parts.push(Buffer.concat([fields([4, 0x04034b50]), shared, Buffer.from(name), packed]));
    directory.push(
      fields([4, 0x02014b50], [2, 20]),
      shared,
      Buffer.alloc(10),
      fields([4, offset]),
      Buffer.from(name),
    );
    offset += parts.at(-1).length;
  }
  const [list, count] = [Buffer.concat(directory), parts.length];
  const end = fields([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, list.length], [4, offset], [2, 0]);
  return Buffer.concat([...parts, list, end]);
}

/** The cell styles, in order. A number is one of Excel's built-in formats. */
const FORMATS = {
  general: 0,
  date: 14,
  time: 21,
  percent: 9,
  japanese: 31,
  stamp: 'dd\\.mm\\.yyyy\\ hh:mm',
  zip: '00000',
  days: '0\\ &quot;days&quot;',
};

export const number = (value, format = 'general') =>
  `<c s="${Object.keys(FORMATS).indexOf(format)}"><v>${value}</v></c>`;

const cell = (value) =>
  typeof value === 'number'
    ? number(value)
    : value.startsWith('<c')
      ? value
      : `<c t="inlineStr"><is><t>${value}</t></is></c>`;

function links(targets) {
  const base = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const each = targets.map(
    ([type, target], id) => `<Relationship Id="r${id}" Type="${base}/${type}" Target="${target}"/>`,
  );
  return `<Relationships>${each.join('')}</Relationships>`;
}

/** `sheets` has rows by name. A cell is a number, a text, or its XML. */
export function workbook(sheets, { strings = [], from1904 = false, hidden = [], merged = [] } = {}) {
  const names = Object.keys(sheets);
  const formats = Object.values(FORMATS).map((format, index) => [
    typeof format === 'number' ? format : 164 + index,
    format,
  ]);
  const custom = formats
    .filter(([id]) => id >= 164)
    .map(([id, code]) => `<numFmt numFmtId="${id}" formatCode="${code}"/>`);
  const listed = names.map(
    (name, id) =>
      `<sheet name="${name}" state="${hidden.includes(name) ? 'hidden' : 'visible'}" r:id="r${id}"/>`,
  );
  const sheet = (rows) =>
    `<worksheet><sheetData>${rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('')}</sheetData>` +
    `<mergeCells>${merged.map((range) => `<mergeCell ref="${range}"/>`).join('')}</mergeCells></worksheet>`;
  return zip({
    // The sheets come before the texts that they refer to, as Excel has it.
    ...Object.fromEntries(names.map((name, id) => [`xl/worksheets/${id}.xml`, sheet(sheets[name])])),
    '_rels/.rels': links([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': links([
      ...names.map((_, id) => ['worksheet', `worksheets/${id}.xml`]),
      ['sharedStrings', '/xl/sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/workbook.xml': `<workbook><workbookPr date1904="${from1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((xml) => `<si>${xml}</si>`).join('')}</sst>`,
    'xl/styles.xml':
      `<styleSheet><numFmts>${custom.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>` +
      `<cellXfs>${formats.map(([id]) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
  });
}
