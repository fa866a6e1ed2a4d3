import { isOptionalOnInsert, writableColumns } from '#schema';
import { create, remove, update } from '../resolvers/mutations.ts';
import { idOf, isConnectable, linkingColumns } from './keys.ts';
import { BOOLEAN, ID } from './scalars.ts';
import { RELATION_INPUTS, UPDATE_BLOB } from './shared-inputs.ts';
import type { TableTypes } from './table-types.ts';
import {
  Inputs,
  inputType,
  listOf,
  NO_INPUTS,
  nonNull,
  type Field,
  type InputType,
  type Type,
} from './types.ts';

export function mutationFields(types: TableTypes): Field[] {
  const { table, row } = types;
  const field = (verb: string, input: Type | undefined, write: typeof create): Field => ({
    name: verb + row.name,
    type: nonNull(listOf(row)),
    args: new Inputs({ input }),
    run: (chosen, execution) => {
      execution.reply.add('[');
      write(table, chosen, execution);
      execution.reply.add(']');
    },
  });
  return [
    field('create', createInput(types), create),
    field('update', nonNull(updateInput(types)), update),
    field('delete', nonNull(deleteInput(types)), remove),
    // Sudograph makes a type's store with this. Here the migrations have done so.
    {
      name: `init${row.name}`,
      type: nonNull(BOOLEAN),
      args: NO_INPUTS,
      run: (_, { reply }) => reply.add('true'),
    },
  ];
}

const emptyInput = (verb: string, { row }: TableTypes): InputType =>
  inputType(`${verb}${row.name}Input`, {}, row.name);

function createInput(types: TableTypes): InputType | undefined {
  const input = emptyInput('Create', types);
  const relations = types.relations.filter(isConnectable);
  for (const column of writableColumns(types.table)) {
    const isOptional =
      isOptionalOnInsert(column) || relations.some(({ foreignKey }) => foreignKey?.columns.includes(column));
    input.inputs.add({
      name: column.name,
      type: isOptional ? types.leaf(column) : nonNull(types.leaf(column)),
    });
  }
  for (const { name, many } of relations)
    input.inputs.add({ name, type: many ? RELATION_INPUTS.createMany : RELATION_INPUTS.createOne });
  return input.inputs.byName.size > 0 ? input : undefined;
}

function updateInput(types: TableTypes): InputType {
  const input = emptyInput('Update', types);
  for (const column of types.table.columns) {
    const { name } = column;
    if (types.table.primaryKey.includes(column))
      input.inputs.add({ name, type: nonNull(types.leaf(column)) });
    else if (column.computed === undefined)
      input.inputs.add({ name, type: column.kind === 'blob' ? UPDATE_BLOB : types.leaf(column) });
  }
  for (const relation of types.relations.filter(isConnectable)) {
    const isOptional = linkingColumns(relation).some(({ nullable }) => nullable);
    const one = isOptional ? RELATION_INPUTS.updateOptional : RELATION_INPUTS.updateRequired;
    input.inputs.add({ name: relation.name, type: relation.many ? RELATION_INPUTS.updateMany : one });
  }
  return input;
}

function deleteInput(types: TableTypes): InputType {
  const input = emptyInput('Delete', types);
  const id = idOf(types.table);
  if (id && id.name !== 'ids')
    input.inputs.add({ name: id.name, type: ID }).add({ name: 'ids', type: listOf(ID) });
  else
    for (const column of types.table.primaryKey)
      input.inputs.add({ name: column.name, type: nonNull(types.leaf(column)) });
  return input;
}
