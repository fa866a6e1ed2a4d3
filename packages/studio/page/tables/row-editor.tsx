import { useMutation } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Row, Values } from '../../src/remote/values.ts';
import type { Column, Table } from '../../src/session.ts';
import { call, refresh, useCall, type CallError } from '../api.ts';
import { reach, useDatabase } from '../database.ts';
import { Modal } from '../parts/dialogs.tsx';
import { focusFirstField, submitOnControlEnter } from '../parts/form-keys.ts';
import { ErrorNote, Loaded, Spinner } from '../parts/states.tsx';
import { rowsLink } from '../route.ts';
import { keyText } from './delete-rows.tsx';
import { Field } from './field.tsx';

/** The row of `key`, or with no key a new one. An edit that failed in the grid goes on here, with its error. */
export interface Editing {
  key?: Values;
  changes?: Values;
  error?: CallError;
}

interface RowEditorProps {
  table: Table;
  editing: Editing;
  onDelete: (row: Row) => void;
  onClose: () => void;
}

export function RowEditor(props: RowEditorProps): ReactNode {
  const {
    table,
    editing: { key = [] },
    onClose,
  } = props;
  const isNew = key.length === 0;
  const stored = useCall('row', { table: table.name, key }, { enabled: !isNew });
  return (
    <Modal
      className="drawer"
      title={isNew ? `New row of ${table.name}` : `${table.name}: ${keyText({ key })}`}
      onClose={onClose}
    >
      {isNew ? (
        <RowForm {...props} />
      ) : (
        <Loaded query={stored}>{(row) => <RowForm {...props} row={row} />}</Loaded>
      )}
    </Modal>
  );
}

/** Links to the rows of other tables that refer to this one. */
function Referrers({
  table,
  values,
  onLeave,
}: {
  table: Table;
  values: Map<string, string | null>;
  onLeave: () => void;
}): ReactNode {
  const links = useDatabase().tables.flatMap(({ name, foreignKeys }) =>
    foreignKeys.flatMap(({ table: target, columns, referencedColumns }) => {
      const link =
        target === table.name &&
        rowsLink(
          name,
          columns,
          referencedColumns.map((column) => values.get(column)),
        );
      return link ? [{ link, text: `${name} by ${columns.join(', ')}` }] : [];
    }),
  );
  if (links.length === 0) return null;
  return (
    <nav className="referrers" aria-label="Rows that refer to this one">
      <h3>Rows that refer to this one</h3>
      {links.map(({ link, text }) => (
        <a key={text} className="chip" href={link} onClick={onLeave}>
          {text}
        </a>
      ))}
    </nav>
  );
}

function RowForm({ table, editing, row, onDelete, onClose }: RowEditorProps & { row?: Row }): ReactNode {
  const database = useDatabase();
  const mayWrite = reach(database, table.name, row ? 'update' : 'insert') !== 'none';
  const stored = new Map(row?.values);
  // Only what the user has set is sent. In a new row, the rest gets its default.
  const [draft, setDraft] = useState<ReadonlyMap<string, string | null>>(new Map(editing.changes));
  const [error, setError] = useState(editing.error ?? null);
  const changes = [...draft].filter(([name, value]) => value !== stored.get(name));
  const save = useMutation({
    mutationFn: () =>
      row
        ? call('updateRow', { table: table.name, key: row.key, version: row.version ?? '', changes })
        : call('insertRow', { table: table.name, values: changes }),
    onError: setError,
    onSuccess: async () => {
      await refresh('browse', 'count');
      onClose();
    },
  });
  const columns = table.columns.filter(({ computed }) => row !== undefined || !computed);

  function set({ name }: Column, value: string | null | undefined): void {
    const next = new Map(draft);
    if (value === undefined) next.delete(name);
    else next.set(name, value);
    setDraft(next);
    if (error?.column === name) setError(null);
  }

  return (
    <form
      ref={focusFirstField}
      onKeyDown={submitOnControlEnter}
      onSubmit={(event) => {
        event.preventDefault();
        save.mutate();
      }}
    >
      <div className="dialog-body">
        {columns.map((column) => (
          <Field
            key={column.name}
            {...{ table, column }}
            stored={stored.get(column.name)}
            draft={draft.get(column.name)}
            disabled={!mayWrite || column.computed}
            error={error?.column === column.name ? error.message : undefined}
            onChange={(value) => set(column, value)}
          />
        ))}
        {row && <Referrers table={table} values={stored} onLeave={onClose} />}
      </div>
      {!columns.some(({ name }) => name === error?.column) && (
        <ErrorNote error={error}>
          {error?.code === 'CONFLICT' && (
            <button type="button" onClick={() => void refresh('row', 'browse').then(() => setError(null))}>
              Read it again
            </button>
          )}
        </ErrorNote>
      )}
      <footer>
        {row && reach(database, table.name, 'delete') !== 'none' && (
          <button type="button" className="at-start" onClick={() => onDelete(row)}>
            <Trash2 /> Delete
          </button>
        )}
        {!mayWrite && <span className="muted">You may not update these rows.</span>}
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button className="primary" disabled={!mayWrite || save.isPending || (row && changes.length === 0)}>
          {save.isPending && <Spinner />}
          {row ? 'Save' : 'Add'}
        </button>
      </footer>
    </form>
  );
}
