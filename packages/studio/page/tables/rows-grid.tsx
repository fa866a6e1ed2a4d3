import { ArrowUpRight, KeyRound, Maximize2 } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { DataGrid, SelectColumn, type Column as GridColumn, type RenderEditCellProps } from 'react-data-grid';
import type { Row } from '../../src/remote/values.ts';
import type { View } from '../../src/remote/views.ts';
import type { Column, Table } from '../../src/session.ts';
import type { Input } from '../api.ts';
import { reach, useDatabase } from '../database.ts';
import { isNumeric } from '../format.ts';
import { columnWidth, Value } from '../parts/value.tsx';
import { rowsLink, showView } from '../route.ts';
import { ValueInput } from './value-input.tsx';

interface RowsGridProps {
  table: Table;
  view: View;
  rows: Row[];
  selected: ReadonlySet<string>;
  isSaving: boolean;
  onSelect: (ids: ReadonlySet<string>) => void;
  onOpen: (row: Row) => void;
  onEdit: (edit: Input<'updateRow'>) => void;
  onNearEnd: () => void;
}

const ROW_HEIGHT = 32;
const ROWS_AHEAD = 30;
const OPEN_KEY = ' open';

export const rowId = ({ key }: Row): string => JSON.stringify(key);
const valueOf = ({ values }: Row, column: string): string | null =>
  values.find(([name]) => name === column)?.[1] ?? null;

/** Whether one line can hold the whole value. Others are edited in the form. */
const fitsCell = (row: Row, { name, kind }: Column): boolean =>
  row.version !== null &&
  !row.shortened.includes(name) &&
  !['json', 'blob', 'dateTime'].includes(kind) &&
  !/[\r\n]/.test(valueOf(row, name) ?? '');

function Cell({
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
function CellEditor({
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

export function RowsGrid({
  table,
  view,
  rows,
  selected,
  isSaving,
  onSelect,
  onOpen,
  onEdit,
  onNearEnd,
}: RowsGridProps): ReactNode {
  const mayUpdate = reach(useDatabase(), table.name, 'update') !== 'none';
  const [firstRows] = useState(rows);
  const widths = useMemo(
    () =>
      table.columns.map(({ name, kind }) =>
        columnWidth(
          `${name} ${kind}`,
          firstRows.map((row) => valueOf(row, name)),
        ),
      ),
    [table, firstRows],
  );
  const isEditable = (row: Row, column: Column): boolean =>
    mayUpdate && !isSaving && !column.computed && fitsCell(row, column);
  const opensForm = (row: Row, key: string): boolean =>
    table.columns.some((column) => column.name === key && !isEditable(row, column));

  const columns: GridColumn<Row>[] = [
    SelectColumn as GridColumn<Row>,
    {
      key: OPEN_KEY,
      name: <span className="unseen">Open</span>,
      width: 34,
      minWidth: 34,
      frozen: true,
      cellClass: 'tight',
      renderCell: ({ row, tabIndex }) => (
        <button
          className="icon quiet"
          tabIndex={tabIndex}
          aria-label="Open row"
          title="Open row"
          onClick={() => onOpen(row)}
        >
          <Maximize2 />
        </button>
      ),
    },
    ...table.columns.map((column, index): GridColumn<Row> => {
      const { name, kind } = column;
      return {
        key: name,
        name: (
          <span className="heading">
            {table.primaryKey.includes(name) && <KeyRound aria-label="Primary key" />}
            {name} <small>{column.enumValues ? 'enum' : kind}</small>
          </span>
        ),
        width: widths[index],
        resizable: true,
        sortable: true,
        cellClass: isNumeric(kind) ? 'number' : undefined,
        editable: (row) => isEditable(row, column),
        editorOptions: { commitOnOutsideClick: false },
        renderCell: ({ row, tabIndex }) => <Cell {...{ table, name, row, tabIndex }} />,
        renderEditCell: ({ row, onClose }) => (
          <CellEditor
            {...{ column, row, onClose }}
            onSave={(text) =>
              onEdit({ table: table.name, key: row.key, version: row.version ?? '', changes: [[name, text]] })
            }
          />
        ),
      };
    }),
  ];

  return (
    <DataGrid
      aria-label={`Rows of ${table.name}`}
      columns={columns}
      rows={rows}
      rowKeyGetter={rowId}
      rowHeight={ROW_HEIGHT}
      selectedRows={selected}
      onSelectedRowsChange={onSelect}
      sortColumns={view.order.map(({ column, descending }) => ({
        columnKey: column,
        direction: descending ? 'DESC' : 'ASC',
      }))}
      onSortColumnsChange={(sorts) =>
        showView({
          ...view,
          order: sorts.map(({ columnKey, direction }) => ({
            column: columnKey,
            descending: direction === 'DESC',
          })),
        })
      }
      onScroll={({ currentTarget: { scrollTop, clientHeight, scrollHeight } }) => {
        if (scrollTop + clientHeight > scrollHeight - ROWS_AHEAD * ROW_HEIGHT) onNearEnd();
      }}
      onCellDoubleClick={({ row, column }) => opensForm(row, column.key) && onOpen(row)}
      onCellCopy={({ row, column }, event) => {
        if (getSelection()?.isCollapsed === false || row.shortened.includes(column.key)) return;
        event.clipboardData.setData('text/plain', valueOf(row, column.key) ?? '');
        event.preventDefault();
      }}
      onCellKeyDown={({ mode, row, column }, event) => {
        if (mode !== 'ACTIVE' || event.key !== 'Enter') return;
        if (event.target instanceof HTMLAnchorElement) return event.preventGridDefault();
        // Otherwise the same key press would go on to the editor or the form that it opens.
        if (row && column && table.columns.some(({ name }) => name === column.key)) event.preventDefault();
        if (row && column && opensForm(row, column.key)) onOpen(row);
      }}
    />
  );
}
