import type { PulledField, PulledForeignKey, PulledTable } from './model.ts';
import { fieldName } from './names.ts';
import { callSource, memberSource, namesSource, objectSource, stringSource } from './typescript-text.ts';

const columnsSource = (fields: readonly PulledField[]): string =>
  fields.length === 1 ? stringSource(fields[0]?.name ?? '') : namesSource(fields);

const thunk = ({ className }: PulledTable): string => `() => ${className}`;

/** The fields that lead from a table to its parents, to its children, and across junction tables. */
export function relationsSource(table: PulledTable, tables: readonly PulledTable[]): string[] {
  const claim = (...names: string[]): string => table.names.claim(...names.map(fieldName));
  const joined = ({ fields }: PulledForeignKey): string => fields.map(({ name }) => name).join('_');

  const parents = table.foreignKeys.map((key) => {
    const stem =
      key.fields.length === 1 ? /^(.+?)(?:_id|_?Id|_?ID)$/.exec(joined(key))?.[1] : key.target.name;
    const name = claim(...(stem === undefined ? [] : [stem]), `${joined(key)}_ref`);
    const type = `One<${key.target.className}>${key.fields.some(({ nullable }) => nullable) ? ' | null' : ''}`;
    return memberSource(callSource('BelongsTo', thunk(key.target), columnsSource(key.fields)), name, type);
  });

  const children = tables.flatMap((child) => {
    const keys = child.foreignKeys.filter(({ target }) => target === table);
    return keys.flatMap((key) => {
      const isOne =
        key.fields.length === child.key.length && child.key.every((field) => key.fields.includes(field));
      const base = isOne ? child.name : child.apiName;
      const name = claim(...(keys.length === 1 ? [base] : []), `${base}_by_${joined(key)}`);
      const decorator = callSource(isOne ? 'HasOne' : 'HasMany', thunk(child), columnsSource(key.fields));
      const lines = [
        memberSource(decorator, name, isOne ? `One<${child.className}> | null` : `Many<${child.className}>`),
      ];

      const far = farSide(child, key);
      if (far !== undefined) {
        const { target } = far;
        const ends = target === table && { from: columnsSource(key.fields), to: columnsSource(far.fields) };
        const through = callSource(
          'ManyToMany',
          thunk(target),
          objectSource({ through: thunk(child), ...ends }),
        );
        const byJunction = `${target.apiName}_by_${child.name}`;
        const farName = ends ? claim(`${byJunction}_${joined(far)}`) : claim(target.apiName, byJunction);
        lines.push(memberSource(through, farName, `Many<${target.className}>`));
      }
      return lines;
    });
  });
  return [...parents, ...children];
}

/** The other link, if this table has two, and is keyed by nothing else or holds nothing else. */
function farSide(junction: PulledTable, near: PulledForeignKey): PulledForeignKey | undefined {
  const [far, ...more] = junction.foreignKeys.filter((key) => key !== near);
  if (far === undefined || more.length > 0) return undefined;
  const linking = new Set([...near.fields, ...far.fields]);
  const areLinks = (fields: readonly PulledField[]): boolean =>
    linking.size === fields.length && fields.every((field) => linking.has(field));
  const isJunction = areLinks(junction.key) || areLinks(junction.fields.filter(({ column }) => column));
  return isJunction && linking.size > Math.max(near.fields.length, far.fields.length) ? far : undefined;
}
