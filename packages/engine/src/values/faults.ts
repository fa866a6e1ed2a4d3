import { demandOf, ERROR_CODES, failure } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { errorFrom, takeFailure, type KernelFailure } from '../kernel-error.ts';
import { GROUP_SHIFT, OUTPUT, PARAM, RAISED, SUBJECT_SHIFT } from '../shared/failures.ts';
import type { Loose } from './statement-spec.ts';
import type { Output, Param, StatementSpec, Target } from './statement.ts';

// The kernel says what is wrong with a value and which it was. The names are added here. No value is ever quoted.

export function takeDecodeError(bridge: Bridge): Error {
  const fault = takeFailure(bridge);
  if (fault.code !== 'MALFORMED_MESSAGE') return errorFrom(fault);
  return errorFrom({
    ...fault,
    message: `The message is not valid Candid of this method's type: ${fault.message}.`,
  });
}

export function takeValueError(bridge: Bridge, { params, layouts }: Omit<StatementSpec, 'sql'>): Error {
  const fault = takeFailure(bridge);
  const detail = fault.detail ?? 0;
  const subject = detail >> SUBJECT_SHIFT;
  const group = (detail % (1 << SUBJECT_SHIFT)) >> GROUP_SHIFT;
  const index = detail % (1 << GROUP_SHIFT);
  if (subject === PARAM)
    return paramError(fault, params[index % params.length] as Loose<Param>, index, group - 1);
  if (subject === OUTPUT) return outputError(fault, layouts?.[group]?.[index], index);
  return subject === RAISED ? raisedError(fault) : errorFrom(fault);
}

const qualified = ({ table, name }: Pick<Target, 'table' | 'name'>): string =>
  table === undefined ? name : `${table}.${name}`;

function paramError(
  fault: KernelFailure,
  { target, rules, fallback, refusal }: Loose<Param>,
  index: number,
  ruleIndex: number,
): Error {
  const rule = (rules ?? (fallback as Loose<Param> | undefined)?.rules)?.[ruleIndex];
  if (rule && refusal) return refusal();
  const name = target ? qualified(target) : `parameter ${index + 1}`;
  const inRow = fault.row === undefined ? '' : ` in row ${fault.row}`;
  const message = rule
    ? `${name}${inRow} must ${demandOf(rule)}.`
    : fault.code === 'MISSING_VALUE'
      ? `${name}${inRow} ${fault.message}.`
      : `The value for ${name}${target ? ` (${target.kind})` : ''}${inRow} ${fault.message}.`;
  return errorFrom({ ...fault, message }, { table: target?.table, column: target?.name, rule: rule?.rule });
}

function outputError(fault: KernelFailure, output: Loose<Output> | undefined, index: number): Error {
  const column = output?.name;
  const table = (output?.type as Partial<Target> | undefined)?.table;
  const name =
    column === undefined ? `Column ${index + 1} of the result` : qualified({ table, name: column });
  const message = `${name}${output?.type ? ` (${output.type.kind})` : ''} ${fault.message}. Correct the stored value with SQL.`;
  return errorFrom({ ...fault, message }, { table, column });
}

function raisedError({ message: text, row }: KernelFailure): Error {
  const [named, message = '', table, column] = text.split('\x1f');
  const code = ERROR_CODES.find((known) => known === named);
  if (code === undefined) return failure('INVALID_QUERY', 'cistern_fail takes an error code and a message.');
  return failure(code, message, {
    table: table === '' ? undefined : table,
    column: column === '' ? undefined : column,
    row,
  });
}
