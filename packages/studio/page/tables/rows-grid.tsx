import { KeyRound, Maximize2 } from 'lucide-react';
import { useEffect, useMemo, useRef, useState, type ReactNode } from 'react';
import { DataGrid, SelectColumn, type Column as GridColumn, type DataGridHandle } from 'react-data-grid';
import type { Row } from '../../src/remote/values.ts';
import type { Listing } from '../../src/remote/listings.ts';
import type { Column, Table } from '../../src/session.ts';
import type { Input } from '../api.ts';
import { reach, useDatabase } from '../database.ts';
import { isNumeric } from '../format.ts';
import { columnWidth } from '../parts/value.tsx';
import { showListing, listingLink } from '../route.ts';
import { Cell, CellEditor, fitsCell, valueOf } from './cells.tsx';

interface RowsGridProps {
  table: Table;
  listing: Listing;
  rows: Row[];
  selected: ReadonlySet<string>;
  /** The rows are about to be replaced, so none can be edited. */
  isLocked: boolean;
  onSelect: (ids: ReadonlySet<string>) => void;
  onOpen: (row: Row) => void;
  onEdit: (edit: Input<'updateRow'>) => void;
  onNearEnd: () => void;
}

const ROW_HEIGHT = 32;
const ROWS_AHEAD = 30;
const OPEN_KEY = ' open';

export const rowId = ({ key }: Row): string => JSON.stringify(key);

export function RowsGrid({
  table,
  listing,
  rows,
  selected,
  isLocked,
  onSelect,
  onOpen,
  onEdit,
  onNearEnd,
}: RowsGridProps): ReactNode {
  const mayUpdate = reach(useDatabase(), table.name, 'update') !== 'none';
  const grid = useRef<DataGridHandle>(null);
  const link = listingLink(listing);
  useEffect(() => {
    grid.current?.element?.scrollTo({ top: 0 });
  }, [link]);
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
    mayUpdate && !isLocked && !column.computed && fitsCell(row, column);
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
      ref={grid}
      aria-label={`Rows of ${table.name}`}
      columns={columns}
      rows={rows}
      rowKeyGetter={rowId}
      rowHeight={ROW_HEIGHT}
      selectedRows={selected}
      onSelectedRowsChange={onSelect}
      sortColumns={listing.order.map(({ column, descending }) => ({
        columnKey: column,
        direction: descending ? 'DESC' : 'ASC',
      }))}
      onSortColumnsChange={(sorts) =>
        showListing({
          ...listing,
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
        if (event.target instanceof HTMLAnchorElement) {
          event.preventGridDefault();
          return;
        }
        // Otherwise the same key press would go on to the editor or the form that it opens.
        if (row && column && table.columns.some(({ name }) => name === column.key)) event.preventDefault();
        if (row && column && opensForm(row, column.key)) onOpen(row);
      }}
    />
  );
}
