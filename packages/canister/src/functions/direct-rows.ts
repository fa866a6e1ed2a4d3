// Has the kernel write a deferred read's rows into the reply, under the type that the function declares.
import type { Caller, LocalRunner } from '#database';
import { declaredFormat, type Format } from '#engine';
import type { Form } from '#functions';
import type { Request } from '#query';
import { hasCode } from '#schema';

const formats = new WeakMap<Form, Format>();

function formatOf(row: Form, runner: LocalRunner): Format {
  let format = formats.get(row);
  if (format === undefined)
    formats.set(row, (format = declaredFormat(runner.database.engine.values, row.type)));
  return format;
}

/** Describes to the kernel the rows that an output can hold. A query call keeps nothing, and would do so each time. */
export function prepareFormats({ item, members = [] }: Form, runner: LocalRunner): void {
  if (item?.members) formatOf(item, runner);
  for (const part of item ? [item] : members) prepareFormats(part, runner);
}

/**
 * The format for a list of rows, or for a row or null: Candid starts both with a count of 0 or more. Undefined if
 * JavaScript must have a part, as for a page, a JSON column, or a type that cannot hold every value of its column.
 */
export function directFormat(request: Request, form: Form, runner: LocalRunner): Format | undefined {
  const { cells, step } = request;
  const { item } = form;
  if (!cells || !item || item.item || !('Select' in step.operation)) return undefined;
  const empty = request.read({ count: 0, rows: [] });
  const many = Array.isArray(empty);
  const fitsEmpty = many || (empty === null && form.absent === null);
  if (!fitsEmpty || !form.takes?.({ name: '', many, cells })) return undefined;
  return formatOf(item, runner);
}

/** Gives what adds the rows to the reply, when their turn comes. */
export function directRows(request: Request, form: Form, runner: LocalRunner, caller: Caller): unknown {
  const format = directFormat(request, form, runner);
  if (format === undefined) return undefined;
  return (): void => {
    try {
      runner.runInto(request.step, caller, format);
    } catch (error) {
      // A row that does not fit is the function's mistake.
      throw hasCode(error, 'INTERNAL') ? new TypeError(error.message) : error;
    }
  };
}
