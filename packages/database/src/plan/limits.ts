import { failure, LIMITS } from '#schema';

const LIMITED = {
  filterDepth: 'levels of filters, one inside another',
  filterConditions: 'conditions. Use a list (In) for many values of one column',
  relationDepth: 'levels of relations',
  relations: 'relations',
  joins: 'joins',
  nestedInsertParts: 'places with rows in its nesting',
  resultColumns: 'columns in its result',
  jsonPathLength: 'characters in a JSON path',
  sqlParameters: 'parameters. Bind many values as one JSON array, and read it with json_each',
  sqlProgramSize: "instructions in SQLite's program. Use fewer literals, or split the statement",
} as const;

export function checkLimit(limit: keyof typeof LIMITED, amount: number): void {
  if (amount <= LIMITS[limit]) return;
  throw failure('LIMIT_EXCEEDED', `An operation may have at most ${LIMITS[limit]} ${LIMITED[limit]}.`);
}
