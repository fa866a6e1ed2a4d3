const UNITS = ['B', 'KiB', 'MiB', 'GiB'];

export function byteSize(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power] ?? ''}`;
}

export const digits = (count: number | bigint): string => count.toLocaleString('en');

export const counted = (count: number, noun: string): string =>
  `${digits(count)} ${noun}${count === 1 ? '' : 's'}`;

/** From ISO text. */
export const moment = (time: string): string => `${time.slice(0, 19).replace('T', ' ')} UTC`;

export const isNumeric = (kind: string): boolean => /^(?:u?int|nat|float|decimal)/.test(kind);
