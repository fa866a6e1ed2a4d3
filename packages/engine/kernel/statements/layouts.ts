import { OutputField } from '../../src/shared/payload-fields';
import { OutputForm } from '../../src/shared/statements';
import { hashOf } from '../candid/codes';
import { fieldAt, nextInteger, nextRecord, nextText } from '../javascript/payload';
import { sqlite3_column_count, sqlite3_column_name } from '../sqlite';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { stringLength } from '../support/text';
import { Arena } from '../values/arena';
import { UNTYPED } from '../values/kinds';
import { isUtf8 } from '../values/utf8';
import { Value, VALUE_BYTES, valueAt } from '../values/value';

/** One cell of a result row. */
@unmanaged
export class Output {
  index: i32;
  name: usize;
  nameLength: i32;
  hash: u32;
  type: i32;
  nested: Layout | null;
  /** Its type in the table of the reply that is being written. */
  entry: i32;
  isNullable: bool;
  isMany: bool;
}

const OUTPUT_BYTES = 32;

@unmanaged
export class Layout {
  index: i32;
  count: i32;
  outputs: usize;
  /** The outputs again, as a Candid record has them: in the order of their hashes, and each name once. */
  fieldCount: i32;
  fields: usize;
  /** The stored values of the row that is being written. */
  cells: usize;

  @inline
  output(index: i32): Output {
    return changetype<Output>(this.outputs + index * OUTPUT_BYTES);
  }

  @inline
  field(index: i32): Output {
    return load<Output>(this.fields + (index << 2));
  }

  @inline
  cell(index: i32): Value {
    return valueAt(this.cells, index);
  }

  allocate(count: i32, arena: Arena): bool {
    this.count = count;
    this.fieldCount = 0;
    this.cells = arena.take(count * (VALUE_BYTES + OUTPUT_BYTES + 4));
    this.outputs = this.cells + count * VALUE_BYTES;
    this.fields = this.outputs + count * OUTPUT_BYTES;
    return this.cells != 0;
  }

  addField(output: Output): void {
    let place = this.fieldCount;
    for (let i = 0; i < place; i++) if (this.field(i).hash == output.hash) return;
    for (; place > 0 && this.field(place - 1).hash > output.hash; place--) {
      store<Output>(this.fields + (place << 2), this.field(place - 1));
    }
    store<Output>(this.fields + (place << 2), output);
    this.fieldCount++;
  }
}

const name = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** Reads `count` layouts from the payload, and returns the first. */
export function nextLayouts(count: i32, arena: Arena): Layout | null {
  const layouts = arena.take(count * offsetof<Layout>());
  if (layouts == 0) return null;
  for (let i = 0; i < count; i++) {
    const layout = changetype<Layout>(layouts + i * offsetof<Layout>());
    layout.index = i;
    if (!layout.allocate(nextInteger(), arena)) return null;
    for (let column = 0; column < layout.count; column++) {
      nextRecord(OutputField.End);
      if (!nextText(name, arena)) return null;
      const output = startOutput(layout, column, name.pointer, name.length);
      const form = fieldAt(OutputField.Form);
      const number = fieldAt(OutputField.TypeOrLayout);
      output.hash = hashOf(name.pointer, name.length);
      output.isNullable = form == OutputForm.Nullable;
      output.isMany = form == OutputForm.Many;
      if (form <= OutputForm.Nullable) output.type = number;
      else if (<u32>number < <u32>count)
        output.nested = changetype<Layout>(layouts + number * offsetof<Layout>());
      else return changetype<Layout | null>(<usize>failLayouts());
      layout.addField(output);
    }
  }
  const first = changetype<Layout>(layouts);
  return endsWithin(first, count) || failLayouts() ? first : null;
}

/** The layout of a statement that has none of its own. */
export function layoutFromNames(statement: usize, arena: Arena): Layout | null {
  const layout = changetype<Layout | null>(arena.take(offsetof<Layout>()));
  if (!layout || !layout.allocate(sqlite3_column_count(statement), arena)) return null;
  layout.index = 0;
  for (let i = 0; i < layout.count; i++)
    if (!takeName(layout, i, sqlite3_column_name(statement, i), arena)) return null;
  return layout;
}

function takeName(layout: Layout, column: i32, text: usize, arena: Arena): bool {
  if (text == 0) return failOutOfMemory();
  const length = stringLength(text);
  if (!isUtf8(text, length))
    return fail(Failure.InvalidQuery, "A column's name is not valid UTF-8. Give it another with AS.");
  return startOutput(layout, column, arena.copyOf(text, length), length).name != 0;
}

function startOutput(layout: Layout, column: i32, name: usize, length: i32): Output {
  const output = layout.output(column);
  output.index = column;
  output.name = name;
  output.nameLength = length;
  output.type = UNTYPED;
  output.nested = null;
  return output;
}

function endsWithin(layout: Layout, levels: i32): bool {
  for (let i = 0; i < layout.count; i++) {
    const nested = layout.output(i).nested;
    if (nested && (levels == 1 || !endsWithin(nested, levels - 1))) return false;
  }
  return true;
}

function failLayouts(): bool {
  return fail(Failure.Internal, 'A layout refers to itself, or to one that does not exist.');
}
