// Says why a message does not fit, and where. The place is gathered backwards, as the reader returns.
import { addBytesToMessage, addToMessage, currentFailure, Failure } from '../support/errors';
import { addNumberToMessage } from '../values/faults';
import { Code } from './codes';
import { Field } from './expected-types';
import { malformed } from './input';

const MOST_STEPS = 12;

export enum Step {
  Argument,
  Field,
  Case,
  Item,
}

@unmanaged
class Place {
  step: Step;
  number: u32;
  field: Field | null;
}

const places = memory.data(offsetof<Place>() * MOST_STEPS, 4);
let steps = 0;
let hasGap = false;
let isMismatch = false;

export function forgetMismatch(): void {
  steps = 0;
  hasGap = false;
  isMismatch = false;
}

/** True if the failure is only a mismatch of types, and not a malformed message. */
export function failedByMismatch(): bool {
  return isMismatch;
}

export function mismatch(reason: string): bool {
  isMismatch = true;
  return malformed(reason);
}

export function wrongType(found: i32, expected: i32): bool {
  mismatch('found ');
  addToMessage(nameOf(found));
  addToMessage(' in place of ');
  addToMessage(nameOf(expected));
  return false;
}

/** Notes a step of the way to the failure. Of a long way, the innermost steps and the argument are kept. */
export function failAt(step: Step, number: u32, field: Field | null = null): bool {
  if (steps == MOST_STEPS) {
    steps--;
    hasGap = true;
  }
  const place = changetype<Place>(places + steps++ * offsetof<Place>());
  place.step = step;
  place.number = number;
  place.field = field;
  return false;
}

export function addPlaceToMessage(): void {
  if (currentFailure() != Failure.MalformedMessage) return;
  for (let i = steps - 1; i >= 0; i--) {
    const place = changetype<Place>(places + i * offsetof<Place>());
    const step = place.step;
    addToMessage(i == steps - 1 ? ', at ' : hasGap && i == steps - 2 ? ', ..., ' : ', ');
    addToMessage(
      step == Step.Argument
        ? 'argument '
        : step == Step.Field
          ? 'field '
          : step == Step.Case
            ? 'case '
            : 'item ',
    );
    const field = place.field;
    if (step == Step.Argument) addNumberToMessage(place.number + 1);
    else if (field) addBytesToMessage(field.name, field.nameLength);
    else addNumberToMessage(place.number);
  }
}

const NAMES: StaticArray<string> = [
  'null',
  'bool',
  'nat',
  'int',
  'nat8',
  'nat16',
  'nat32',
  'nat64',
  'int8',
  'int16',
  'int32',
  'int64',
  'float32',
  'float64',
  'text',
  'reserved',
  'empty',
  'opt',
  'vec',
  'record',
  'variant',
  'func',
  'service',
  'principal',
];

function nameOf(code: i32): string {
  return code < Code.Principal ? 'an unknown type' : unchecked(NAMES[-1 - code]);
}
