import { ArrowUpRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { RenderEditCellProps } from 'react-data-grid';
import type { Row } from '../../src/remote/values.ts';
import type { Column, Table } from '../../src/session.ts';
import { Value } from '../parts/value.tsx';
import { rowsLink } from '../route.ts';
import { ValueInput } from './value-input.tsx';

export const valueOf = ({ values }: Row, column: string): string | null =>
  values.find(([name]) => name === column)?.[1] ?? null;

/** Whether one line can hold the whole value. Others are edited in the form. */
export const fitsCell = (row: Row, { name, kind }: Column): boolean =>
  row.version !== null &&
  !row.shortened.includes(name) &&
  !['json', 'blob', 'dateTime'].includes(kind) &&
  !/[\r\n]/.test(valueOf(row, name) ?? '');

export function Cell({
  table,
  name,
  row,
  tabIndex,
}: {
  table: Table;
  name: string;
  row: Row;
  tabIndex: number;
}): ReactNode {
  const key = table.foreignKeys.find(({ columns }) => columns.includes(name));
  const link =
    key &&
    rowsLink(
      key.table,
      key.referencedColumns,
      key.columns.map((column) => valueOf(row, column)),
    );
  return (
    <>
      <Value text={valueOf(row, name)} isShortened={row.shortened.includes(name)} />
      {link && (
        <a
          className="follow"
          href={link}
          tabIndex={tabIndex}
          aria-label={`Show in ${key.table}`}
          title={`Show in ${key.table}`}
        >
          <ArrowUpRight />
        </a>
      )}
    </>
  );
}

/** Enter saves. Escape, or a click elsewhere, drops the edit. */
export function CellEditor({
  column,
  row,
  onSave,
  onClose,
}: { column: Column; onSave: (text: string | null) => void } & Pick<
  RenderEditCellProps<Row>,
  'row' | 'onClose'
>): ReactNode {
  const stored = valueOf(row, column.name);
  const [text, setText] = useState(stored);
  return (
    <form
      className="cell-editor"
      onKeyDown={(event) => {
        if (event.key !== 'Enter' || event.nativeEvent.isComposing) return;
        event.preventDefault();
        event.stopPropagation();
        if (!event.currentTarget.reportValidity()) return;
        if (text !== stored) onSave(text === '' && column.kind !== 'text' && column.nullable ? null : text);
        onClose(false, true);
      }}
    >
      <ValueInput
        aria-label={column.name}
        autoFocus
        isOneLine
        column={column}
        value={text}
        onChange={setText}
        placeholder={text === null ? 'NULL' : undefined}
      />
    </form>
  );
}
