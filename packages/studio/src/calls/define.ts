import { z } from 'zod';
import { failure } from '#schema';
import type { Session } from '../session.ts';

/** One thing that the page can ask for. Its input and its output are JSON. */
export type Call<Input, Output> = (input: Input, session: Session) => Promise<Output>;

export const NO_INPUT = z.object({});

export function checked<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const { data, error } = schema.safeParse(input);
  if (error) throw failure('INVALID_QUERY', z.prettifyError(error));
  return data;
}

export function defineCall<Schema extends z.ZodType, Output>(
  schema: Schema,
  answer: (input: z.output<Schema>, session: Session) => Output | Promise<Output>,
): Call<z.input<Schema>, Output> {
  return async (input, session) => answer(checked(schema, input), session);
}
