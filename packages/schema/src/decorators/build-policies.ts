import type { Filter } from '../filters/model.ts';
import { RIGHTS, type Right } from '../model/definitions.ts';
import type { Literal } from '../model/values.ts';
import { caller } from '../policies/caller.ts';
import type { Draft } from './build-table.ts';
import type { Place } from './mistakes.ts';

export function rightsOf<Known extends Right>(
  place: Place,
  of: string,
  given: unknown,
  known: readonly Known[],
): Known[] {
  if (!Array.isArray(given)) place.fail(`${of} must be a list of rights: ${known.join(', ')}.`);
  for (const right of given) place.checkChoice(`each right of ${of}`, right, known);
  return known.filter((right) => given.includes(right));
}

/** `publicRead`, `signedIn` and `owner` are short forms of @Allow. */
function addShortForms({ place, table, options: { access = {} }, columnOptions }: Draft): void {
  const { rules } = table;
  place.checkOptions(access, ['publicRead', 'signedIn', 'rowsPerOwner'], 'access');
  if (access.publicRead === true) rules.allowed.read.push({ anonymous: true });
  for (const right of rightsOf(place, 'signedIn', access.signedIn ?? [], RIGHTS))
    rules.allowed[right].push({ anonymous: false });

  const [owner, second] = table.columns.filter(({ isOwner }) => isOwner);
  rules.rowsPerOwner = access.rowsPerOwner;
  if (!owner) return;
  if (second) place.at(second.name).fail(`the table already has an owner column, ${owner.name}.`);
  const given = columnOptions.get(owner)?.owner;
  const rights = rightsOf(place.at(owner.name), 'owner', given === true ? RIGHTS : given, RIGHTS);
  if (owner.sanitizers.length > 0 || owner.codec !== undefined)
    place
      .at(owner.name)
      .fail('an owner column holds the caller as it is, so it takes no sanitizer or custom type.');
  const filter: Filter<Literal> = { Eq: [owner.name, { kind: 'principal', value: caller }] };
  for (const right of rights) rules.allowed[right].push({ filter, anonymous: false });
  rules.callerColumns.add(owner);
  if (rights.includes('read')) rules.sightColumns.add(owner);
}

/** Fills in a table's rules, once every table has its relations. */
export function buildPolicies(draft: Draft): void {
  addShortForms(draft);
  const { allowances, fields } = draft.note;
  const [declared] = [...allowances, ...[...fields.values()].flatMap(({ protections }) => protections)];
  declared?.addAll(draft as never);
}
