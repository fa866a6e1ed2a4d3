// Written by scripts/character-table.ts, from Unicode 17.0. See src/shared/characters.ts.

export const RUN_COUNT = 5926;

/** The size of character-table.json's lists, at four bytes to a number. */
export const CHARACTER_TABLE_BYTES = 55128;
