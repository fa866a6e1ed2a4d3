import type { ForeignKeyDef, RelationDef, TableDef } from '../model/definitions.ts';
import { isUniqueKey } from '../model/keys.ts';
import { findDraft, type Drafts } from './build-foreign-keys.ts';
import { findColumns, type Draft } from './build-table.ts';
import { listed, type Place } from './mistakes.ts';
import { isReservedField } from './names.ts';
import type { Names, RelationNote } from './registry.ts';

/** The foreign keys from `child` to `parent`: all of them, or the one on the columns named. */
function findKeys(place: Place, child: TableDef, parent: TableDef, names?: Names): ForeignKeyDef[] {
  const columns =
    names === undefined
      ? undefined
      : findColumns(place, child.column, names, `the relation over ${child.className}`);
  const keys = child.foreignKeys.filter(
    (key) => key.target === parent && (columns === undefined || listed(key.columns) === listed(columns)),
  );
  if (keys.length === 0) {
    const on = columns === undefined ? '' : ` on ${listed(columns)}`;
    place.fail(
      `${child.className} has no foreign key to ${parent.className}${on}. ` +
        `Declare one with references: () => ${parent.className}.`,
    );
  }
  return keys;
}

function parentRelation(name: string, foreignKey: ForeignKeyDef): RelationDef {
  const { target, columns, targetColumns } = foreignKey;
  return { name, many: false, target, columns, targetColumns, foreignKey };
}

function buildRelation(draft: Draft, drafts: Drafts, name: string, note: RelationNote): RelationDef {
  const place: Place = draft.place.at(name);
  const { table } = draft;
  const target = findDraft(place, drafts, note.target).table;

  if (note.type === 'ManyToMany') {
    const junction = findDraft(place, drafts, note.through).table;
    const sources = findKeys(place, junction, table, note.from);
    const targets = findKeys(place, junction, target, note.to);
    const pairs = sources.flatMap((from) => targets.filter((to) => to !== from).map((to) => ({ from, to })));
    const [pair] = pairs;
    if (pair === undefined || pairs.length > 1) {
      place.fail(
        `say which two foreign keys of ${junction.className} make the link, with \`from\` and \`to\`.`,
      );
    }
    const { from, to } = pair;
    const through = { table: junction, sourceColumns: from.columns, targetColumns: to.columns };
    return {
      name,
      many: true,
      target,
      columns: from.targetColumns,
      targetColumns: to.targetColumns,
      through,
    };
  }

  const names = (note.columns as Names | undefined) ?? [];
  if (note.type === 'BelongsTo')
    return parentRelation(name, findKeys(place, table, target, names)[0] as ForeignKeyDef);

  const key = findKeys(place, target, table, names)[0] as ForeignKeyDef;
  if (note.type === 'HasOne' && !isUniqueKey(target, key.columns)) {
    place.fail(
      `@HasOne needs ${target.className} (${listed(key.columns)}) to be unique. Make it so, or use @HasMany.`,
    );
  }
  return {
    name,
    many: note.type === 'HasMany',
    target,
    columns: key.targetColumns,
    targetColumns: key.columns,
  };
}

/** `author_id` and `authorId` give `author`. Any other key, or one whose name is taken, gives `<columns>_ref`. */
function deriveName({ place, table }: Draft, { columns }: ForeignKeyDef): string {
  const joined = columns.map(({ name }) => name).join('_');
  const stem = columns.length === 1 ? /^(.+?)(?:_id|_?Id|_?ID)$/.exec(joined)?.[1] : undefined;
  const isFree = (name: string | undefined): boolean =>
    name !== undefined && !table.column.has(name) && !table.relations.has(name) && !isReservedField(name);
  return (
    [stem, `${joined}_ref`].find(isFree) ??
    place.fail(`the name for the relation of ${listed(columns)} is taken. Declare it with @BelongsTo.`)
  );
}

export function buildRelations(draft: Draft, drafts: Drafts): void {
  const { relations, foreignKeys } = draft.table;
  for (const [name, note] of draft.relationNotes)
    relations.set(name, buildRelation(draft, drafts, name, note));
  const declared = new Set([...relations.values()].map((relation) => relation.foreignKey));
  for (const key of foreignKeys) {
    if (declared.has(key)) continue;
    const name = deriveName(draft, key);
    relations.set(name, parentRelation(name, key));
  }
}
