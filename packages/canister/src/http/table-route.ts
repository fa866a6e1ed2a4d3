// `GET /api/<table>`.
import { JsonReply, type Caller, type Database } from '#database';
import type { TableDef } from '#schema';
import { conditionOf } from './filters.ts';
import {
  badRequest,
  contentType,
  NO_BODY,
  quoted,
  refusal,
  unsupported,
  type Header,
  type HttpRequest,
  type HttpResponse,
} from './messages.ts';
import { chooseType, preferencesOf } from './negotiation.ts';
import { jsonSelectOf, parseParameters } from './parameters.ts';
import { parametersOf } from './query-string.ts';
import { embeddingsOf, type Selection } from './selection.ts';

const ONE_OBJECT = 'application/vnd.pgrst.object+json';
const TYPES = ['application/json', 'text/csv', ONE_OBJECT, 'application/vnd.pgrst.array+json'] as const;

/** PostgREST's own code for it, which its clients look for. */
const NOT_ONE_ROW = 'PGRST116';

/** The rows of a `Range` header that `limit` and `offset` also allow. */
function narrowToRange(selection: Selection, header: string): void {
  const [, first, last] = /^(?:items=)?(\d{1,15})-(\d{1,15})?$/.exec(header.trim()) ?? [];
  if (first === undefined || Number(last) < Number(first))
    badRequest(`The Range header counts rows, as in 0-24. It has ${quoted(header)}.`);
  const { offset = 0, limit = Infinity } = selection;
  const end = Math.min(offset + limit, last === undefined ? Infinity : Number(last) + 1);
  selection.offset = Math.max(offset, Number(first));
  if (end !== Infinity) selection.limit = Math.max(0, end - selection.offset);
}

function countRows(selection: Selection, reply: JsonReply): number {
  const aggregates = [['count', { CountRows: null }]] as const;
  const query = { table: selection.table.name, joins: [], group_by: [], order_by: [], aggregates };
  return Number(reply.read({ Aggregate: { ...query, filter: conditionOf(selection) } })[0]?.[0]);
}

function contentRange(offset: number, count: number, total: number | undefined): Header {
  return ['Content-Range', `${count > 0 ? `${offset}-${offset + count - 1}` : '*'}/${total ?? '*'}`];
}

function addCsv(selection: Selection, reply: JsonReply): number {
  if (embeddingsOf(selection).some(({ isCount, selection: { items } }) => isCount || items.length > 0))
    unsupported('A relation in CSV', 'Ask for JSON.');
  const columns = selection.items.filter((item) => 'column' in item);
  // A key is the caller's own text, and a link can bring a stranger's into a spreadsheet.
  const odd = columns.find(({ key }) => !/^[\p{L}_][\p{L}\p{M}\p{N}_ ]*$/u.test(key));
  if (odd)
    badRequest(
      `A heading in CSV takes only letters, digits, spaces and _, which ${quoted(odd.key)} does not.`,
    );
  reply.add(`${columns.map(({ key }) => key).join(',')}\r\n`);
  return reply.addCsv(
    selection.table.name,
    columns.map(({ column }) => column.name),
    jsonSelectOf(selection).rows,
  );
}

/**
 * A part of the rows is a 200 too. The IC's gateways take a 206 for the first chunk of a file, and ask for the rest.
 */
export function readTable(
  table: TableDef,
  request: HttpRequest,
  caller: Caller,
  database: Database,
): HttpResponse {
  const { headers } = request;
  const accepted = chooseType(headers.get('accept'), TYPES);
  if (!accepted)
    return refusal(406, 'INVALID_QUERY', `The Accept header allows none of ${TYPES.join(', ')}.`);
  if (accepted.parameters.includes('nulls=stripped')) unsupported('nulls=stripped');
  const selection = parseParameters(table, caller.access, parametersOf(request.query));
  const range = headers.get('range');
  if (range !== undefined) narrowToRange(selection, range);

  const reply = new JsonReply(database, caller);
  const total = preferencesOf(headers.get('prefer')).has('count') ? countRows(selection, reply) : undefined;
  const { offset = 0, limit = Infinity } = selection;
  const { type } = accepted;
  const answer = (count: number, body: Uint8Array): HttpResponse => ({
    status: 200,
    headers: [contentType(type), contentRange(offset, count, total), ['Vary', 'Accept, Prefer, Range']],
    body,
  });

  if (type === ONE_OBJECT) {
    const select = jsonSelectOf({ ...selection, limit: Math.min(limit, 2) });
    const count = reply.addRows(select, (query) => ({ Select: { table: table.name, query } }));
    if (count === 1) return answer(count, reply.bytes());
    return refusal(
      406,
      NOT_ONE_ROW,
      `One row was asked for, but there are ${count === 0 ? 'none' : 'several'}.`,
    );
  }
  const add = (chosen: Selection): number =>
    type === 'text/csv' ? addCsv(chosen, reply) : reply.addList(table.name, jsonSelectOf(chosen));
  if (request.method !== 'HEAD' || total === undefined) return answer(add(selection), reply.bytes());
  // This is how a client counts a large table, whose rows would not fit a reply.
  add({ ...selection, limit: 0 });
  return answer(Math.min(total - offset, limit), NO_BODY);
}
