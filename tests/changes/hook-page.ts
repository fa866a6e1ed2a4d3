// The page of react.long.test.ts. Its calls go to the test's local host through `window.call`.
import { connect } from 'cistern-db/client';
import { useWatch } from 'cistern-db/react';
import { createElement, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { schema } from '../fixtures/feeds/schema.ts';

const through = (mode) => async (method, arg) => new Uint8Array(await window.call(mode, method, [...arg]));
const db = connect(
  schema,
  { query: through('query'), update: through('update') },
  { pollInterval: 20, resends: 0 },
);
window.shown = [];

function Titles({ done }) {
  const { rows, error } = useWatch(done === null ? null : db.todos, { where: { done } });
  const text = `${done}: ${rows?.map(({ title }) => title).join() ?? 'waiting'}${error ? ` (${error.code})` : ''}`;
  if (window.shown.at(-1) !== text) window.shown.push(text);
  return text;
}

const clients = [db, connect(schema, { query: through('query'), update: through('update') })];

function Search({ client = 0, id, columns = ['title'] }) {
  const options = { where: { id: { gte: id } }, columns };
  const { rows, isStale, error } = useWatch(clients[client].todos, options, { keepRows: true });
  const text = `${error?.code ?? rows?.flatMap(Object.values).join() ?? 'waiting'}${isStale ? ' (stale)' : ''}`;
  if (window.shown.at(-1) !== text) window.shown.push(text);
  return text;
}

const root = createRoot(document.body.appendChild(document.createElement('main')));
window.show = (done) => root.render(createElement(StrictMode, null, createElement(Titles, { done })));
window.search = (props) => root.render(createElement(StrictMode, null, createElement(Search, props)));
