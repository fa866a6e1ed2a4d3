// Lets the kernel answer a fixed read alone, since entering JavaScript costs several times what a page of rows does.
import { Route, type GrantedAccess, type LocalRunner } from '#database';
import type { Signature } from '#functions';
import { encode, record, scalar } from '#protocol';
import { sampleOf, type Literal, type Slot } from '#schema';
import type { Offer } from '../candid/endpoint.ts';
import { directFormat } from './direct-rows.ts';
import { INPUT, mapValues, placeholderIn, type FixedRead } from './fixed-read.ts';

type Offering = (access: GrantedAccess) => readonly Offer[];

/** Plans the read for one class of callers, and gives its shortcut if it can have one. `header` starts the reply. */
export function readOffer(
  signature: Signature,
  read: FixedRead,
  header: Uint8Array,
  runner: LocalRunner,
): Offering {
  const { programs, embeddedAccess: classes } = runner.database;
  const call =
    read.takesValuesAsSent && signature.isCheckedByCandid ? kernelCall(signature, read, runner) : undefined;
  const format = directFormat(read.request, signature.output, runner);

  return ({ key, isAnonymous }) => {
    const own = isAnonymous ? classes.anonymous : classes.of(key);
    const access = read.fullRights ? classes.full : own;
    if (call && format !== undefined) {
      const { route, shape, decoder, constants } = call;
      const runs = (programs.find(route, shape, access) ?? programs.pin(route, shape, access)).plainRuns(
        format,
      );
      if (runs) return [{ decoder, shape, runs, declared: { header, constants } }];
    }
    runner.prepare(read.request.step, access);
    return [];
  };
}

interface KernelCall extends Required<Pick<Offer, 'decoder' | 'shape'>> {
  readonly route: Route;
  readonly constants: readonly Literal[];
}

/** The slots hold the input's fields, then the caller, then the read's other values. */
function kernelCall(
  { inputFields, input }: Signature,
  read: FixedRead,
  { database }: LocalRunner,
): KernelCall {
  const fields = [...inputFields];
  // The same Candid type as the method's, but with every field an operand, so that all calls have one shape.
  const args = input
    ? [record(Object.fromEntries(fields.map(([name, { kind }]) => [name, scalar(kind)])))]
    : [];
  const sample = Object.fromEntries(fields.map(([name, field]) => [name, sampleOf(field)]));
  const decoder = database.engine.values.decoder(args);
  const shape = decoder.decode(encode(args, [sample]));
  const [slots = {}] = JSON.parse(shape) as Record<string, Slot>[];

  const constants: Literal[] = [];
  const step = mapValues(read.request.step, (literal): Slot => {
    const reference = placeholderIn(literal)?.reference;
    if (!reference) return [fields.length + constants.push(literal), literal.kind];
    return reference.call === INPUT ? (slots[reference.column] as Slot) : [fields.length, 'principal'];
  });
  return { route: new Route(() => [step]), decoder, shape, constants };
}
