// cistern_add, cistern_subtract, cistern_sum and cistern_avg. SQLite's own operators turn to floats on overflow.
import { sqlite3_aggregate_context } from '../sqlite';
import { currentFailure, failOutOfMemory, Failure } from '../support/errors';
import { isNumberKind, Kind, kindOf, storageOf, typeOf, UNTYPED } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { argument, misuse, nameSubject, raise, readArgument, readType, setResult } from './context';
import { Total, TOTAL_BYTES } from './total';

const pair = changetype<Total>(memory.data(TOTAL_BYTES, 8));
const result = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function addFunction(context: usize, _count: i32, args: usize): void {
  if (!combine(args, false) || !setResult(context, result)) raise(context);
}

export function subtractFunction(context: usize, _count: i32, args: usize): void {
  if (!combine(args, true) || !setResult(context, result)) raise(context);
}

function combine(args: usize, isSubtraction: bool): bool {
  memory.fill(changetype<usize>(pair), 0, TOTAL_BYTES);
  if (!setType(pair, args)) return false;
  for (let i = 1; i <= 2; i++) {
    if (!readArgument(args, i)) return false;
    if (argument.kind == Kind.Null) return result.setEmpty(Kind.Null);
    if (!pair.add(argument, isSubtraction && i == 2))
      return nameSubject('A value in an addition or a subtraction ');
  }
  return (
    pair.storeSum(pair.type, result) ||
    nameSubject(isSubtraction ? 'The result of a subtraction ' : 'The result of an addition ')
  );
}

function setType(total: Total, args: usize): bool {
  const type = readType(args, 0);
  if (type == UNTYPED || !(isNumberKind(kindOf(type)) || misuse('Only numbers can be added.'))) return false;
  total.type = type;
  return true;
}

export function totalStep(context: usize, _count: i32, args: usize): void {
  const total = changetype<Total | null>(sqlite3_aggregate_context(context, TOTAL_BYTES));
  if (!(total ? addRow(total, args) : failOutOfMemory())) raise(context);
}

function addRow(total: Total, args: usize): bool {
  if ((total.type == UNTYPED && !setType(total, args)) || !readArgument(args, 1)) return false;
  return (
    argument.kind == Kind.Null ||
    total.add(argument, false) ||
    nameSubject('A column that is summed or averaged ')
  );
}

export function sumFinal(context: usize): void {
  finish(context, false);
}

export function averageFinal(context: usize): void {
  finish(context, true);
}

function finish(context: usize, isAverage: bool): void {
  const total = changetype<Total | null>(sqlite3_aggregate_context(context, 0));
  if (!total || total.count == 0) return;
  // SQLite also calls this to clean up after a failure, whose cause must stay in the register.
  if (currentFailure() != Failure.None) return raise(context);
  const kind = kindOf(total.type);
  const type = typeOf(
    kind <= Kind.Int64 ? Kind.Int64 : kind <= Kind.Nat ? Kind.Nat : kind,
    storageOf(total.type),
  );
  if (isAverage ? total.storeAverage(type, result) : total.storeSum(type, result)) setResult(context, result);
  else {
    nameSubject(isAverage ? 'An average ' : 'A sum ');
    raise(context);
  }
}
