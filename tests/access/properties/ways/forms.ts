// The forms of request, taken from the methods' Candid types, so that a new one is missed until it is generated.

/** Of these, only one that is there, has items or is true says anything. */
const isChoice = (type) => type === 'bool' || type.is === 'opt' || type.is === 'vec';

/** Every variant's case and every optional field in a type, by the name of the type that has it. */
export function formsOf(type, path = '', found = new Set(), seen = new Set()) {
  if (type.is === 'named' && !seen.has(type)) formsOf(type.resolve(), type.name, found, seen.add(type));
  for (const item of type.items ?? (type.item ? [type.item] : [])) formsOf(item, path, found, seen);
  for (const [name, field] of type.fields ?? []) {
    if (type.is === 'variant' || isChoice(field)) found.add(`${path}.${name}`);
    formsOf(field, `${path}.${name}`, found, seen);
  }
  return found;
}

/** Those that a value uses. */
export function formsIn(type, value, path = '', found = new Set()) {
  if (value === undefined) return found;
  if (type.is === 'named') formsIn(type.resolve(), value, type.name, found);
  if (type.is === 'opt') formsIn(type.item, value, path, found);
  if (type.is === 'vec') for (const item of value) formsIn(type.item, item, path, found);
  type.items?.forEach((item, index) => formsIn(item, value[index], path, found));
  for (const [name, field] of type.fields ?? []) {
    const part = value[name];
    if (part === undefined) continue;
    if (type.is === 'variant' || (isChoice(field) && part !== false && part?.length !== 0))
      found.add(`${path}.${name}`);
    formsIn(field, part, `${path}.${name}`, found);
  }
  return found;
}
