// Writes the kernel's table of case folding from the Unicode data of this Node. The table is committed, so that every
// build compares text in the same way.
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';

const OUTPUT = 'packages/engine/kernel/values/case-table.ts';
const LONGEST_EXPANSION = 3;

const pointOf = (character: string): number => character.codePointAt(0) ?? 0;

/** JavaScript shows Unicode's simple folding only by what a regular expression takes for the same. */
function foldedSimply(character: string): string {
  const same = new RegExp(`^\\u{${pointOf(character).toString(16)}}$`, 'iu');
  const forms = [character.toUpperCase().toLowerCase(), character.toLowerCase()];
  return forms.find((form) => same.test(form)) ?? character;
}

const characters = Array.from({ length: 0x20000 - 0x80 }, (_, i) => String.fromCodePoint(0x80 + i)).filter(
  (character) => /\p{Changes_When_Casemapped}/u.test(character),
);

const runs: [first: number, last: number, step: number, distance: number][] = [];
const expansions: number[][] = [];

for (const character of characters) {
  const point = pointOf(character);
  const distance = pointOf(foldedSimply(character)) - point;
  const run = runs.at(-1);
  if (distance === 0) {
    const parts = Array.from(character.toLowerCase().toUpperCase(), (part) => pointOf(foldedSimply(part)));
    if (parts.length > 1) expansions.push([point, ...parts, 0].slice(0, 1 + LONGEST_EXPANSION));
  } else if (run?.[3] === distance && (run[0] === run[1] ? point - run[1] <= 2 : point - run[1] === run[2])) {
    run[2] = point - run[1];
    run[1] = point;
  } else runs.push([point, point, 1, distance]);
}

const source = `// Written by scripts/case-table.ts, from Unicode ${process.versions.unicode ?? ''}.

export const SHIFT_COUNT = ${runs.length};

/** Runs of characters beyond ASCII that fold to one other: the first, the last, the step between them, and the distance. */
export const SHIFTS = memory.data<i32>([${runs.join()}]);

export const EXPANSION_COUNT = ${expansions.length};

/** Characters that fold to several: each is followed by three code points, of which the last may be 0. */
export const EXPANSIONS = memory.data<i32>([${expansions.join()}]);
`;
writeFileSync(OUTPUT, await format(source, { ...(await resolveConfig(OUTPUT)), filepath: OUTPUT }));
