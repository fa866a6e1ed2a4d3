// Writes the kernel's table of characters from the Unicode data of this Node. The table is committed, and not made at
// each build, because search indexes store what it gives: every build must fold a word in the same way.
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { CharacterClass, CLASS_BITS } from '../packages/engine/src/shared/characters.ts';

const OUTPUT = 'packages/engine/kernel/search/character-table';

/** Latin letters with a stroke or a hook, and ligatures, which Unicode does not decompose. */
const PLAIN_LETTERS = Object.entries({
  ...{ a: 'ⱥẚ', b: 'ƀɓƃ', c: 'ƈȼɕ', d: 'đðɖɗƌȡ', e: 'ɇ', f: 'ƒ', g: 'ǥɠ', h: 'ħɦⱨ', i: 'ɨ', j: 'ɉȷʝ' },
  ...{ k: 'ƙⱪ', l: 'łŀƚɫɬɭȴ', m: 'ɱ', n: 'ŉŋƞɲɳȵ', o: 'øɵ', p: 'ƥᵽ', q: 'ɋ', r: 'ɍɽ', s: 'ȿʂ' },
  ...{ t: 'ŧƫƭʈⱦȶ', u: 'ʉ', v: 'ʋ', w: 'ⱳ', y: 'ƴɏ', z: 'ƶȥɀⱬ', ae: 'æ', oe: 'œ', th: 'þ' },
});

/** The scripts that put no spaces between words, and the signs that Chinese and Japanese write among their letters. */
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Bopo}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}〆〱-〵ー]/u;
/** Emoji, even those that count as letters, and the modifier letters that stand for apostrophes. */
const SIGN = /[\p{Extended_Pictographic}ʹ-˟]/u;
/** Text taken from a PDF often has radicals in place of the characters that they look like. */
const RADICAL = /[⺟⻳⼀-⿕]/u;
/** Hebrew's points, and Arabic's vowel signs, hamza and stretching stroke, which most writers leave out. */
const OPTIONAL = /(?=\p{M})[\u0591-\u05c7\u0610-\u06ed\u08ca-\u08ff]|\u0640/u;

function classOf(character: string): CharacterClass {
  if (/[\p{White_Space}\u200b]/u.test(character)) return CharacterClass.Space;
  if (/\p{Default_Ignorable_Code_Point}/u.test(character)) return CharacterClass.Ignored;
  if (OPTIONAL.test(character)) return CharacterClass.Ignored;
  if (/\p{M}/u.test(character)) return CharacterClass.Mark;
  if (RADICAL.test(character)) return CharacterClass.Unspaced;
  if (SIGN.test(character) || !/[\p{L}\p{N}\p{Co}]/u.test(character)) return CharacterClass.Punctuation;
  if (/[\p{sc=Latn}\p{sc=Grek}0-9]/u.test(character)) return CharacterClass.Accentless;
  return UNSPACED.test(character) ? CharacterClass.Unspaced : CharacterClass.Letter;
}

const separates = (character: string): boolean => classOf(character) <= CharacterClass.Punctuation;
const plain = (letter: string): string =>
  PLAIN_LETTERS.find(([, forms]) => forms.includes(letter))?.[0] ?? letter;

const pointOf = (character: string): number => character.codePointAt(0) ?? 0;
const isDigit = (point: number): boolean => /\p{Nd}/u.test(String.fromCodePoint(point));

/** Unicode keeps each set of digits together, from 0 to 9. */
function asciiDigit(point: number): string {
  let before = 0;
  while (isDigit(point - before - 1)) before++;
  return String(before % 10);
}

function folded(character: string): string {
  if (isDigit(pointOf(character))) return asciiDigit(pointOf(character));
  // The kernel joins Hangul letters into syllables, which take a third of the room.
  if (/[가-힣]/.test(character)) return character;
  const result = plain(character.toLowerCase())
    .normalize('NFKD')
    .replace(/\P{M}/gu, (letter) => plain(letter.toLowerCase().toUpperCase().toLowerCase()))
    .replace(/(?<=[\p{sc=Latn}\p{sc=Grek}])\p{M}+/gu, '');
  return result === character ? result : result.replace(/[^]/gu, folded);
}

const characters = Array.from({ length: 0x110000 - 0x80 }, (_, i) => String.fromCodePoint(0x80 + i)).filter(
  (character) => !/[\p{Cn}\p{Cs}]/u.test(character),
);

const isReordered = (first: string, second: string): boolean =>
  (first + second).normalize('NFD') !== first + second;

/** One mark of each combining class, in order. JavaScript shows the classes only by how it sorts marks. */
const markOrder = characters
  .filter((mark) => /\p{M}/u.test(mark) && mark.normalize('NFD') === mark)
  .filter((mark) => isReordered(mark, '\u0334') || isReordered('\u0345', mark))
  .sort((a, b) => Number(isReordered(a, b)) - Number(isReordered(b, a)))
  .filter((mark, i, sorted) => i === 0 || isReordered(mark, sorted[i - 1] ?? ''));

const orderOf = (mark: string): number =>
  markOrder.findIndex((other) => !isReordered(mark, other) && !isReordered(other, mark)) + 1;

const expansions: number[] = [];

function expansionAt(points: readonly number[]): number {
  const list = [...points, 0];
  const known = expansions.findIndex((_, at) => list.every((point, i) => expansions[at + i] === point));
  return known >= 0 ? known : expansions.push(...list) - list.length;
}

function describe(character: string): [CharacterClass, detail: number] {
  const own = classOf(character);
  if (own <= CharacterClass.Ignored) return [own, 0];
  const parts = Array.from(folded(character));
  const [first = ''] = parts;
  // One character never becomes several words, so the length of a search bounds their number.
  if (first === character && parts.length === 1) {
    const isOrdered =
      own === CharacterClass.Mark && (isReordered(character, '\u0334') || isReordered('\u0345', character));
    return [own, isOrdered ? orderOf(character) : 0];
  }
  if (parts.some(separates)) return [separates(first) ? CharacterClass.Punctuation : own, 0];
  if (parts.length === 1) return [CharacterClass.Shifted, pointOf(first) - pointOf(character)];
  return [CharacterClass.Expanded, expansionAt(parts.map(pointOf))];
}

const starts: number[] = [];
const details: number[] = [];
let previous: [CharacterClass, number] | undefined;
let next = 0x80;

function addRun(start: number, [kind, detail]: [CharacterClass, number]): void {
  if (previous?.[0] === kind && previous[1] === detail) return;
  starts.push((start << CLASS_BITS) | kind);
  details.push(detail);
  previous = [kind, detail];
}

for (const character of characters) {
  // A character that Unicode has yet to assign is like the one before it, unless that one changes or moves.
  if (pointOf(character) > next && previous && previous[0] >= CharacterClass.Mark)
    addRun(next, [CharacterClass.Letter, 0]);
  addRun(pointOf(character), describe(character));
  next = pointOf(character) + 1;
}

const source = `// Written by scripts/character-table.ts, from Unicode ${process.versions.unicode ?? ''}. See src/shared/characters.ts.

export const RUN_COUNT = ${starts.length};

/** The size of character-table.json's lists, at four bytes to a number. */
export const CHARACTER_TABLE_BYTES = ${4 * (starts.length + details.length + expansions.length)};
`;

async function write(filepath: string, text: string): Promise<void> {
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

await write(`${OUTPUT}.ts`, source);
await write(`${OUTPUT}.json`, JSON.stringify({ starts, details, expansions }));
