import { connectFunctions } from 'cistern-db/client';
import { expect, test } from 'vitest';
import { functions } from '../fixtures/functions/functions.ts';
import { admin, start } from '../functions/support.ts';
import { asUnknown, isCompressed } from '../support/compressed.ts';

const text = 'word '.repeat(2000);

test.each([
  ['is compressed', (message) => message, [true, true]],
  ['goes plain to a canister that does not know the name', asUnknown, [true, false, false]],
])("a function's large input %s", async (_name, change, expected) => {
  const transport = (await start()).canister.transport(admin);
  const forms = [];
  const update = (method, message) => {
    forms.push(isCompressed(message));
    return transport.update(method, change(message));
  };
  const api = connectFunctions(functions, { ...transport, update }, { reads: 'consensus' });
  // All of this input's fields are optional, so an unknown wrapper must not pass for an empty one.
  expect(await api.echo({ text })).toEqual({ text });
  expect(await api.addNote(text)).toEqual([{ text }]);
  expect(forms).toEqual(expected);
});
