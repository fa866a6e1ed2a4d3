import type { ColumnRight, Right } from '../model/definitions.ts';
import type { Policy } from '../policies/policy.ts';
import { addDeclaredPolicies } from './declared-policies.ts';
import type { TableClass } from './fields.ts';
import { classNote, fieldNote } from './registry.ts';

/**
 * Gives signed-in callers rights over the rows that match a filter, or with no filter over all rows.
 * Several add up, and grants are above them. `anonymous: true` opens a read to everyone.
 *
 * @example
 * @Table('posts')
 * @Allow('read', { is_public: true }, { anonymous: true })
 * @Allow(['read', 'insert', 'update', 'delete'], { author: caller })
 * class Post {}
 */
export function Allow<T extends object>(
  rights: Right | readonly Right[],
  ...rows: [] | [filter: Policy<NoInfer<T>>, options?: { readonly anonymous?: boolean }]
): (target: TableClass<T>, context: ClassDecoratorContext) => void {
  // A filter that is undefined by mistake must not open every row.
  const [filter, options = {}] = rows.length === 0 ? [{}] : rows;
  return (_, context) => {
    // Decorators are applied from the last to the first.
    classNote(context).allowances.unshift({ addAll: addDeclaredPolicies, rights, filter, options });
  };
}

/**
 * Keeps a column from callers with no grant, except in the rows that match the filter.
 * Protected from `read`, it is null to them. Protected from `insert` or `update`, they cannot give it a value.
 *
 * @example
 * @Protect('read', { id: caller }) @Column.text({ nullable: true }) email!: string | null;
 * @Protect(['insert', 'update']) @Column.boolean({ default: false }) is_admin!: Generated<boolean>;
 */
export function Protect<T extends object>(
  rights: ColumnRight | readonly ColumnRight[],
  filter?: Policy<NoInfer<T>>,
): (target: undefined, context: ClassFieldDecoratorContext<T>) => void {
  return (_, context) => {
    fieldNote(context).protections.unshift({ addAll: addDeclaredPolicies, rights, filter });
  };
}
