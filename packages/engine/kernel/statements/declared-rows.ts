// Rows as records of a type that an application has declared. Cells that the type does not name are left out.
import { COMPUTED_MARK_BYTE } from '../../src/shared/query-numbers';
import { Code, hashOf } from '../candid/codes';
import { Expected, Field } from '../candid/expected-types';
import { appendCount, closeCount, openCount } from '../candid/write';
import { fail, Failure } from '../support/errors';
import { Kind } from '../values/kinds';
import { Value } from '../values/value';
import { convertCell, converted, forEachNestedRow, loadNestedRow } from './cells';
import { appendAs } from './declared-values';
import { Layout, Output } from './layouts';
import { reply } from './reply';

/** The type of the related rows that are being written: `forEachNestedRow` cannot pass it on. */
let relatedType: Expected | null = null;

export function addDeclaredRecord(layout: Layout, type: Expected): bool {
  // Both lists are in the order of their hashes.
  for (let i = 0, next = 0; i < type.count; i++) {
    const field = type.field(i);
    while (next < layout.fieldCount - 1 && layout.field(next).hash < field.hash) next++;
    const output = layout.field(next).hash == field.hash ? layout.field(next) : computedOutput(layout, field);
    if (!output) return misfit();
    if (!addField(layout, output, field.type)) return false;
  }
  return true;
}

/** A layout has a computed value under its name with a mark before it. */
function computedOutput(layout: Layout, field: Field): Output | null {
  for (let i = 0; i < layout.count; i++) {
    const output = layout.output(i);
    if (
      load<u8>(output.name) == COMPUTED_MARK_BYTE &&
      hashOf(output.name + 1, output.nameLength - 1) == field.hash
    )
      return output;
  }
  return null;
}

function addField(layout: Layout, output: Output, type: Expected): bool {
  const nested = output.nested;
  if (!nested && !convertCell(layout, output)) return false;
  const value = nested ? layout.cell(output.index) : converted;
  const isNull = value.kind == Kind.Null && !output.isMany;
  if (type.code == Code.Opt) {
    reply.push<u8>(<u8>!isNull);
    if (isNull) return true;
    type = type.item;
  } else if (isNull) return misfit();

  if (nested) {
    if (output.isMany) return addRelatedRows(value, nested, type.item);
    return loadNestedRow(value, nested) && addDeclaredRecord(nested, type);
  }
  if (type.code == Code.Variant) return addCase(value, type);
  appendAs(type.code, value);
  return true;
}

function addRelatedRows(cell: Value, layout: Layout, type: Expected): bool {
  const outer = relatedType;
  relatedType = type;
  const place = openCount(reply);
  const count = forEachNestedRow(cell, layout, addRelatedRow);
  if (count >= 0) closeCount(reply, place, count);
  relatedType = outer;
  return count >= 0;
}

function addRelatedRow(layout: Layout, _position: i32): bool {
  return addDeclaredRecord(layout, changetype<Expected>(relatedType));
}

/** An enum's value is the name of its case. */
function addCase(text: Value, variant: Expected): bool {
  const field = variant.find(hashOf(text.pointer, text.length));
  if (!field) return misfit();
  appendCount(reply, (changetype<usize>(field) - variant.fields) / offsetof<Field>());
  return true;
}

function misfit(): bool {
  return fail(
    Failure.Internal,
    'A row does not fit the declared output: it has null where that is not .nullable(), or a value outside an enum.',
  );
}
