export const times = (length, make) => Array.from({ length }, (_, index) => make(index));

export const idsOf = (rows) => rows.map((row) => row.id);
