import type { Format } from '#engine';

/** Where a request's results go. A front end chooses one, and the executor drives it. */
export interface ResultWriter {
  /** The form in which the kernel writes each step's rows. */
  readonly format: Format;
  /** Comes before anything runs. It may throw, or return false if it has the answer already. */
  readonly admit?: ((program: { readonly writes: boolean }) => boolean) | undefined;
  begin?(steps: number): void;
  /** Gives the count of a step that took several statements, after its rows if it has any. */
  setCount?(count: number, hasRows: boolean): void;
  afterStep?(count: number): void;
  /** Has the last step's count. It comes before the writes are kept, so a failure here undoes them. */
  end?(count: number): void;
}
