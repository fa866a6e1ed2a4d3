// An application's typed functions: their declarations, and how their values travel.
export type {
  Callers,
  Declarations,
  Details,
  FunctionDeclaration,
  Functions,
  GivenInput,
  Output,
  ParsedInput,
  Reasons,
  Taking,
} from './declarations.ts';
export { defineFunctions, definitionIn } from './define-functions.ts';
export { Deferred, Mismatch, toWire, type Form, type WireReader } from './forms/form.ts';
export { parse } from './forms/zod-definition.ts';
export { isRefusal, Refusal } from './refusal.ts';
export { inputToWire, type Signature } from './signature.ts';
export { principalSchema, rowSchema } from './zod-schemas.ts';
