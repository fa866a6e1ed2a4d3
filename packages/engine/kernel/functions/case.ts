import { sqlite3_value_int } from '../sqlite';
import { ByteBuffer } from '../support/buffer';
import { foldCase } from '../values/case-folding';
import { Kind } from '../values/kinds';
import { argument, raise } from './context';
import { giveText, readText } from './words';

const folded = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** cistern_fold_case(text), or cistern_fold_case(text, 1) to keep the number of characters. */
export function foldCaseFunction(context: usize, count: i32, args: usize): void {
  if (count == 0) return;
  const keepsLength = count > 1 && sqlite3_value_int(load<usize>(args, 4)) != 0;
  if (!readText(args, 0)) return raise(context);
  if (argument.kind == Kind.Null) return;
  foldCase(argument.pointer, argument.length, !keepsLength, folded);
  giveText(context, folded);
}
