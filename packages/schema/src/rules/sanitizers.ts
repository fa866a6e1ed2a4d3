import { isIntegerKind, KIND_NAMES } from '../kinds/all.ts';
import type { NativeRule } from '../model/definitions.ts';
import type { Sanitizer } from './built-in.ts';

function ofText(
  name: string,
  clean: (text: string) => string | null,
  native?: NativeRule,
): Sanitizer<string> {
  const apply = (value: unknown): unknown => (typeof value === 'string' ? clean(value) : value);
  return {
    role: 'sanitizer',
    kinds: ['text'],
    rules: [native === undefined ? { name, apply } : { name, apply, native }],
  };
}

/** Removes white space at both ends. */
export const trim = /* @__PURE__ */ ofText('trim', (text) => text.trim(), { rule: 'trim' });

/** Trims, and turns each run of white space into one space. */
export const collapseWhitespace = /* @__PURE__ */ ofText('collapseWhitespace', (text) =>
  text.trim().replace(/\s+/g, ' '),
);

/** Turns all letters into small ones. */
export const lowerCase = /* @__PURE__ */ ofText('lowerCase', (text) => text.toLowerCase());

/** Turns all letters into capitals. */
export const upperCase = /* @__PURE__ */ ofText('upperCase', (text) => text.toUpperCase());

/** 'Hello, World!' becomes 'hello-world'. Letters of any script are kept. */
export const slug = /* @__PURE__ */ ofText('slug', (text) =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}\s_-]/gu, '')
    .replace(/[\s_-]+/g, '-')
    .replace(/^-|-$/g, ''),
);

/** Percent-encodes all but ASCII letters, digits and `-._~`. */
export const urlEncode = /* @__PURE__ */ ofText('urlEncode', (text) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`),
);

/** Stores NULL in place of ''. */
export const nullIfEmpty: Sanitizer<string> = /* @__PURE__ */ Object.assign(
  /* @__PURE__ */ ofText('nullIfEmpty', (text) => (text === '' ? null : text)),
  { givesNull: true },
);

function round(decimal: string, scale: number): string {
  const [, sign = '', whole = '', fraction = ''] = /^(-?)(\d+)\.(\d+)$/.exec(decimal) ?? [];
  if (fraction.length <= scale) return decimal;
  const units = BigInt(whole + fraction.slice(0, scale)) + (fraction.charAt(scale) >= '5' ? 1n : 0n);
  const digits = String(units).padStart(scale + 1, '0');
  const rounded = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return units === 0n ? rounded : sign + rounded;
}

/** Rounds a decimal to this many digits after the point, with halves away from zero. */
export function roundToScale(scale: number): Sanitizer<string> {
  return {
    ...ofText('roundToScale', (decimal) => round(decimal, scale)),
    kinds: ['decimal'],
    mistake: Number.isInteger(scale) && scale >= 0 ? undefined : 'roundToScale takes a whole number from 0.',
  };
}

/** Moves a number that lies outside the range to its nearer end. */
export function clamp(min: number, max: number): Sanitizer<number>;
export function clamp(min: bigint, max: bigint): Sanitizer<bigint>;
export function clamp(min: number | bigint, max: number | bigint): Sanitizer<never> {
  const apply = (value: unknown): unknown => {
    const number = value as number | bigint;
    const clamped = number < min ? min : number > max ? max : number;
    return typeof value === 'bigint' ? BigInt(clamped) : Number(clamped);
  };
  const hasFraction = [min, max].some((end) => Number.isFinite(end) && !Number.isInteger(end));
  return {
    role: 'sanitizer',
    kinds: hasFraction ? ['float'] : [...KIND_NAMES.filter(isIntegerKind), 'float'],
    rules: [{ name: 'clamp', apply }],
    mistake: min <= max ? undefined : 'clamp takes a minimum, and a maximum that is no smaller.',
  };
}
