// Which request comes next.
import { Generator } from '../generate.ts';
import { SIGNED_IN, UNTRUSTED } from '../messages.ts';
import { tablesIn } from '../model/tables.ts';
import { Random } from '../random.ts';

/** Most requests have one of this many forms, which give way to new ones in turn. */
const USUAL_FORMS = 24;
const CROWDED = 24;

export function generatorFor({ random, data, nextSerial, isHeavy }, form, caller, transaction) {
  return new Generator({
    form,
    random,
    data: transaction?.data ?? data,
    caller,
    nextMark: nextSerial,
    isHeavy,
  });
}

/** Whether the caller has the rights for it, and it leaves its tables neither empty nor crowded. */
export function isWanted(world, { caller, operations, transaction }) {
  const { tables } = (transaction ?? world).data;
  const fill = (table) => tables[table].size / (table === 'projects' ? CROWDED / 3 : CROWDED);
  return operations.every((operation) => {
    const { kind, table } = operation;
    const rights = world.rightsOf(caller);
    if (!operation.isFull && !rights.allows(operation)) return false;
    if (kind === 'nest') return tablesIn(operation).every((each) => fill(each) <= 1.5);
    if (kind === 'delete') return fill(table) >= 0.25;
    return (kind !== 'insert' && kind !== 'connect') || fill(table) <= 1;
  });
}

/** `make` takes a form, and gives a request of it. */
function draw(world, make, forms = USUAL_FORMS) {
  const { random } = world;
  if (random.chance(0.04)) world.firstForm++;
  for (;;) {
    const usual = world.firstForm + random.below(forms);
    const request = make(new Random(random.chance(0.98) ? usual : random.below(2 ** 31)));
    if (isWanted(world, request) || random.chance(0.08)) return request;
  }
}

const anyCaller = (form) =>
  form.chance(0.03) ? 'anonymous' : form.pick([...SIGNED_IN, 'root', 'ann', 'bob']);

export const drawRequest = (world, transaction) =>
  draw(world, (form) => {
    const usualCaller = anyCaller(form);
    const caller = transaction && world.random.chance(0.99) ? transaction.owner : usualCaller;
    return generatorFor(world, form, caller, transaction).request(transaction);
  });

export const drawUntrustedRequest = (world) =>
  draw(world, (form) => generatorFor(world, form, form.pick(UNTRUSTED)).request());

export const drawRawWrite = (world) => draw(world, (form) => generatorFor(world, form, 'root').rawWrite());

export const drawFunctionCall = (world) =>
  draw(world, (form) => generatorFor(world, form, anyCaller(form)).functionCall(), USUAL_FORMS / 3);
