import { CisternError, type ErrorCode } from '#schema';

/** A fault of the request itself, found before anything has run. */
export class DocumentError extends CisternError {
  /** The offset of the token at fault. It becomes a line and a column only when the error is reported. */
  readonly token: number | undefined;

  constructor(code: ErrorCode, message: string, token?: number) {
    super(code, message);
    this.token = token;
  }
}

export function refuse(message: string, token?: number): never {
  throw new DocumentError('INVALID_QUERY', message, token);
}

/** A name from the request, for a message. */
export const quoted = (name: string): string => JSON.stringify(name.slice(0, 100));
