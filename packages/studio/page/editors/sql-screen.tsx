import { sql as sqlLanguage, SQLite } from '@codemirror/lang-sql';
import { ensureSyntaxTree } from '@codemirror/language';
import type { EditorState } from '@codemirror/state';
import type { EditorView } from '@codemirror/view';
import { useMutation } from '@tanstack/react-query';
import { Check, Play, Route, SearchX, SquareTerminal } from 'lucide-react';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import { DataGrid, type Column } from 'react-data-grid';
import type { Plan, SqlResult } from '../../src/calls/sql.ts';
import type { Table } from '../../src/session.ts';
import { call } from '../api.ts';
import { useDatabase } from '../database.ts';
import { counted } from '../format.ts';
import { Confirm } from '../parts/dialogs.tsx';
import { Toolbar } from '../parts/layout.tsx';
import { Empty, ErrorNote, Loading } from '../parts/states.tsx';
import { columnWidth, Value } from '../parts/value.tsx';
import { CodeEditor, RUN_KEYS } from './code-editor.tsx';
import { Plans } from './plans.tsx';

/** The selection, or else the statement that the cursor is in or after. */
function chosenSql(state: EditorState): string {
  const { from, to, empty } = state.selection.main;
  if (!empty) return state.sliceDoc(from, to);
  const statements = ensureSyntaxTree(state, state.doc.length, 1000)?.topNode.getChildren('Statement') ?? [];
  const chosen = statements.findLast((statement) => statement.from <= from) ?? statements[0];
  return state.sliceDoc(chosen?.from, chosen?.to);
}

const storedNames = (tables: Table[]): Record<string, string[]> =>
  Object.fromEntries(
    tables.map(({ storedName, columns }) => [storedName, columns.map((column) => column.storedName)]),
  );

function Rows({ columns, rows, changed }: SqlResult): ReactNode {
  const gridColumns = useMemo(
    () =>
      columns.map((name, index): Column<SqlResult['rows'][number]> => ({
        key: String(index),
        name,
        width: columnWidth(
          name,
          rows.map((row) => row[index]),
        ),
        resizable: true,
        renderCell: ({ row }) => <Value text={row[index]} />,
      })),
    [columns, rows],
  );
  if (rows.length > 0)
    return <DataGrid aria-label="Result" columns={gridColumns} rows={rows} rowHeight={32} />;
  return changed === null ? <Empty icon={SearchX} title="No rows" /> : <Empty icon={Check} title="Done" />;
}

export default function SqlScreen(): ReactNode {
  const { tables } = useDatabase();
  const editor = useRef<EditorView>(null);
  const language = useMemo(
    () => sqlLanguage({ dialect: SQLite, schema: storedNames(tables), upperCaseKeywords: true }),
    [tables],
  );
  const [result, setResult] = useState<SqlResult | Plan>();
  const [unconfirmed, setUnconfirmed] = useState<string>();
  const { mutate, isPending, error } = useMutation({
    async mutationFn(wish: 'run' | 'explain') {
      const sql = chosenSql((editor.current as EditorView).state);
      setResult(undefined);
      const answer = await (wish === 'run'
        ? call('runSql', { sql, mayWrite: false })
        : call('explainSql', { sql }));
      if (answer) setResult(answer);
      else setUnconfirmed(sql);
    },
  });
  const [first] = tables;

  function output(): ReactNode {
    if (isPending) return <Loading />;
    if (error) return <ErrorNote error={error} />;
    if (result) return 'steps' in result ? <Plans plans={[result]} /> : <Rows {...result} />;
    return (
      <Empty icon={SquareTerminal} title="Run a statement">
        <kbd>{RUN_KEYS}</kbd> runs the selection, or the statement at the cursor. SQL sees stored names and
        forms, and needs a grant to read.
      </Empty>
    );
  }

  return (
    <>
      <Toolbar title="SQL">
        <button disabled={isPending} onClick={() => mutate('explain')}>
          <Route /> Explain
        </button>
        <button className="primary" disabled={isPending} onClick={() => mutate('run')}>
          <Play /> Run
        </button>
      </Toolbar>
      <div className="sql-editor">
        <CodeEditor
          label="SQL statement"
          ref={editor}
          language={language}
          initialText={first ? `SELECT * FROM "${first.storedName}" LIMIT 100;` : ''}
          onRun={() => mutate('run')}
        />
      </div>
      <div className="fill">{output()}</div>
      <div className="status-bar" role="status">
        {result && 'rows' in result && (
          <>
            <span>
              {result.changed === null
                ? counted(result.rows.length, 'row')
                : `${counted(result.changed, 'row')} changed`}
            </span>
            <span>{result.notes.join(' ')}</span>
          </>
        )}
      </div>
      {unconfirmed !== undefined && (
        <Confirm
          title="Run a statement that writes?"
          verb="Run"
          action={async () =>
            setResult((await call('runSql', { sql: unconfirmed, mayWrite: true })) ?? undefined)
          }
          onClose={() => setUnconfirmed(undefined)}
        >
          <pre className="quoted">{unconfirmed}</pre>
          <p>This cannot be undone, and passes no validator or policy.</p>
        </Confirm>
      )}
    </>
  );
}
