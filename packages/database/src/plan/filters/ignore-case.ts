import type { Slot } from '#schema';
import type { TextTest } from '#schema/filters';
import type { Operands } from '../sql/operands.ts';
import type { Field } from '../sql/source.ts';
import { tagOf } from '../sql/text.ts';
import { badFilter, comparison, membership } from './comparisons.ts';
import { checkMatch, globOf, textMatch } from './matching.ts';

const folded = (text: string): string => `cistern_fold_case(${text})`;
const foldedOneToOne = (text: string): string => `cistern_fold_case(${text}, 1)`;

/** A list is folded whole, as its JSON text, whose syntax has no capitals. */
const foldingOperands = (operands: Operands): Operands => ({
  value: (slot, target, rules) => folded(operands.value(slot, target, rules)),
  jsonList: (slot) => operands.jsonList(slot),
  constant: (literal) => operands.constant(literal),
  derived: (slot, target, derive) => operands.derived(slot, target, derive),
});

/** Folding makes two characters of ß, and `_` must still stand for it. */
function like(text: string, glob: string): string {
  const oneToOne = `instr(${glob}, '?') > 0 AND ${foldedOneToOne(text)} GLOB ${foldedOneToOne(glob)}`;
  return `(${folded(text)} GLOB ${folded(glob)} OR ${oneToOne})`;
}

/** The condition that a test holds once the case of both sides is folded. */
export function ignoringCase(exact: Operands, column: Field, test: TextTest<Slot>, negated: boolean): string {
  const { kind } = column.type;
  if (kind !== 'text')
    throw badFilter('INVALID_QUERY', column, `ignores case, which values of type ${kind} do not have`);
  const tag = tagOf(test);
  const [, slot] = operandsOf(test);
  const operands = foldingOperands(exact);
  const field = { ...column, sql: folded(column.sql) };
  if (tag === 'Eq' || tag === 'Ne') return comparison(operands, field, tag, slot, negated);

  let condition: string;
  if (tag === 'In' || tag === 'NotIn') condition = membership(operands, field, slot);
  else if (tag === 'Contains' || tag === 'EndsWith') condition = textMatch(operands, field, tag, slot);
  else {
    checkMatch(field, tag, slot);
    condition =
      tag === 'Like'
        ? like(column.sql, globOf(exact, field, slot))
        : `instr(${field.sql}, ${operands.value(slot, field.type)}) = 1`;
  }
  return negated === (tag === 'NotIn') ? condition : `(${condition}) IS NOT TRUE`;
}

export const operandsOf = (test: TextTest<Slot>): readonly [column: string, value: Slot] =>
  Object.values(test)[0] as readonly [string, Slot];
