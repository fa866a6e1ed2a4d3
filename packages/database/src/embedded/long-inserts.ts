import { writeRows } from '#engine';
import { insertMany, upsertMany, type Insert, type Request, type Shortening } from '#query';
import { writableColumns, type Literal, type TableDef } from '#schema';

/** For fewer rows, getting ready costs more than it saves. */
const FEWEST_ROWS = 16;

/** Builds the request of a long insert with its rows written for the kernel already. It must be run at once, here. */
export const shortenLongInserts: Shortening = (build, subject, rows, options) => {
  const inserting = [insertMany, upsertMany].find((known) => known === build);
  if (!inserting || !Array.isArray(rows) || rows.length < FEWEST_ROWS) return undefined;
  const written = writeRows(writableColumns(subject as TableDef), rows);
  if (!written) return undefined;
  const request: Request = inserting(subject as TableDef, [], options);
  const { Insert } = request.step.operation as { Insert: Insert<Literal> };
  return { ...request, step: { ...request.step, operation: { Insert: { ...Insert, rows: written } } } };
};
