/** A request that is refused before it reaches a canister. The message is the response's text. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
