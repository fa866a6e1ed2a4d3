import { useMutation } from '@tanstack/react-query';
import { CircleAlert, CircleCheck, Download, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Right } from '#schema';
import type { Task } from '../../src/transfers/tasks.ts';
import { call, post, refresh, useCall, type Input } from '../api.ts';
import { hasGrant, reach, useDatabase } from '../database.ts';
import { Card, Toolbar } from '../parts/layout.tsx';
import { ErrorNote, Loaded, NotAllowed, Spinner } from '../parts/states.tsx';
import { ImportOptions } from './import-options.tsx';

const POLL_MS = 400;

/** A form that starts a task. */
function Starter({
  verb,
  start,
  children,
}: {
  verb: string;
  start: (form: FormData) => Promise<unknown>;
  children: ReactNode;
}): ReactNode {
  const { mutate, isPending, error } = useMutation({ mutationFn: start, onSuccess: () => refresh('tasks') });
  return (
    <form
      className="stack padded"
      onSubmit={(event) => {
        event.preventDefault();
        mutate(new FormData(event.currentTarget));
      }}
    >
      {children}
      <ErrorNote error={error} />
      <button className="primary" disabled={isPending}>
        {isPending && <Spinner />}
        {verb}
      </button>
    </form>
  );
}

function TableChoice({ names }: { names: string[] }): ReactNode {
  return (
    <label>
      Table
      <select name="table" required defaultValue="">
        <option value="" hidden>
          Choose a table
        </option>
        {names.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </label>
  );
}

function startImport(form: FormData): Promise<unknown> {
  const file = form.get('file') as File;
  const options = [...form].filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string' && entry[1] !== '',
  );
  return post(`import?${new URLSearchParams([...options, ['name', file.name]]).toString()}`, file);
}

/** The share that a message such as "Imported 200 of 1,000 rows" gives. Sizes in different units give none. */
function shareDone(message: string): number | undefined {
  const [, done, unit, total, totalUnit] =
    /([\d,.]+)( \w*B)? of ([\d,.]+)( \w*B)?/.exec(message.replaceAll(',', '')) ?? [];
  return done !== undefined && unit === totalUnit ? Number(done) / Number(total) : undefined;
}

function TaskLine({ id, title, state, message, notes, fileName }: Task): ReactNode {
  return (
    <li className="task" data-state={state}>
      {state === 'running' ? <Spinner /> : state === 'done' ? <CircleCheck /> : <CircleAlert />}
      <div>
        <strong>{title}</strong>
        <p role={state === 'failed' ? 'alert' : 'status'}>{message}</p>
        {notes.map((note, index) => (
          <small key={index}>{note}</small>
        ))}
        {state === 'running' && <progress aria-label={title} value={shareDone(message)} />}
      </div>
      {fileName !== undefined && (
        <a className="button" href={`/download/${id}`} download={fileName}>
          <Download /> {fileName}
        </a>
      )}
      {state !== 'running' && (
        <button
          className="icon quiet"
          aria-label={`Dismiss: ${title}`}
          onClick={() => void call('dismissTask', { id }).finally(() => void refresh('tasks'))}
        >
          <X />
        </button>
      )}
    </li>
  );
}

export function TransferScreen(): ReactNode {
  const database = useDatabase();
  const tablesWith = (right: Right): string[] =>
    database.tables.map(({ name }) => name).filter((name) => reach(database, name, right) !== 'none');
  const [insertable, readable] = [tablesWith('insert'), tablesWith('read')];
  const tasks = useCall(
    'tasks',
    {},
    {
      refetchInterval: ({ state }) =>
        state.data?.some((task) => task.state === 'running') ? POLL_MS : false,
    },
  );
  return (
    <>
      <Toolbar title="Import and export" />
      <div className="cards">
        <div className="card-row">
          <Card title="Import">
            {insertable.length === 0 ? (
              <NotAllowed>You may not insert rows into any table.</NotAllowed>
            ) : (
              <Starter verb="Import" start={startImport}>
                <TableChoice names={insertable} />
                <label>
                  A CSV, JSON, JSON Lines or .xlsx file
                  <input type="file" name="file" required />
                </label>
                <ImportOptions />
              </Starter>
            )}
          </Card>
          <Card title="Export">
            {readable.length === 0 ? (
              <NotAllowed>You may not read any table.</NotAllowed>
            ) : (
              <Starter
                verb="Export"
                start={(form) => call('exportTable', Object.fromEntries(form) as Input<'exportTable'>)}
              >
                <TableChoice names={readable} />
                <label>
                  Format
                  <select name="format">
                    <option value="csv">CSV</option>
                    <option value="json">JSON</option>
                    <option value="jsonl">JSON Lines</option>
                  </select>
                </label>
              </Starter>
            )}
          </Card>
          <Card title="Backup">
            {hasGrant(database, 'operate') ? (
              <Starter verb="Back up" start={() => call('backup', {})}>
                <p>The whole database as one SQLite file, taken while writes go on, and verified.</p>
                <p className="muted">
                  To put one back, run <code>cistern restore</code>.
                </p>
              </Starter>
            ) : (
              <NotAllowed>A backup needs the grant to operate.</NotAllowed>
            )}
          </Card>
        </div>
        <Card title="Transfers">
          <Loaded query={tasks}>
            {(list) =>
              list.length === 0 ? (
                <p className="padded muted">
                  None yet. A file waits here for you to download it, until the console stops.
                </p>
              ) : (
                <ul className="tasks">
                  {list.map((task) => (
                    <TaskLine key={task.id} {...task} />
                  ))}
                </ul>
              )
            }
          </Loaded>
        </Card>
      </div>
    </>
  );
}
