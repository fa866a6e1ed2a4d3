// Import, export, backup and restore, and values as the text that people read and write.
export { backUp } from './backup.ts';
export { exportToFile, exportToOutput, type Exported } from './export/export-table.ts';
export { formatOf, FORMATS, IMPORT_FORMATS, type FileFormat } from './formats.ts';
export { fileRows, writableNames } from './import/file-rows.ts';
export { FileImport, type ImportOptions } from './import/import-file.ts';
export type { Connection, Dialog } from './remote/connection.ts';
export { declaredTable, remoteTable, type ColumnShape, type TableShape } from './remote/tables.ts';
export { SQL_EXECUTE, SQL_QUERY, wireCell, type WireCell, type WireOutcome } from './remote/wire-rows.ts';
export { restore, SCHEMA_SQL, type RestoreOptions } from './restore.ts';
export { Identifiers } from './sql/identifiers.ts';
export { DATE_NUMBERS } from './values/date-numbers.ts';
export { DATE_ORDERS } from './values/date-text.ts';
export { NULL_ADVICE } from './values/numbers.ts';
export { readCell } from './values/read-cell.ts';
export { cellText, jsonRow } from './values/write-cell.ts';
export { byteSize, counted, printable, printableLines } from './wording.ts';
