import { expect } from 'vitest';

/** Expects a call to fail with this code, and with `more` among the fields of its error. */
export const fails = (call, code, more = {}) => expect(call).rejects.toMatchObject({ code, ...more });

/** The error that a call fails with. */
export const failureOf = (call) =>
  call.then(
    (result) => Promise.reject(new Error(`The call succeeded, giving ${String(result)}`)),
    (error) => error,
  );

/** The code that a call fails with, or 'no error'. */
export const codeOf = (call) =>
  call.then(
    () => 'no error',
    (error) => error.code ?? error,
  );
