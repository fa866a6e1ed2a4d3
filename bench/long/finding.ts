/** A claim about Cistern at scale, with what was measured of it. */
export interface Finding {
  readonly name: string;
  readonly measured: string;
  readonly holds: boolean;
}

export const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(2)} MiB`;
