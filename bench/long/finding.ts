/** Something that was measured of Cistern at scale. */
export interface Finding {
  readonly name: string;
  readonly measured: string;
  /** Whether it keeps to the bound in the file that measures it. */
  readonly holds: boolean;
}

export const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(2)} MiB`;
