import type { NativeRule, RuleDef } from '../model/definitions.ts';
import type { Validator } from './built-in.ts';
import { COUNTRY_CODES, LANGUAGE_CODES } from './iso-codes.ts';
import { demandOf } from './native.ts';

/** zod's default pattern. */
export const EMAIL_PATTERN =
  // eslint-disable-next-line no-useless-escape -- it is compared with zod's as text
  /^(?:[A-Za-z0-9_'+\-]+\.)*[A-Za-z0-9_'+\-]*[A-Za-z0-9_+-]@(?:[A-Za-z0-9][A-Za-z0-9\-]*\.)+[A-Za-z]{2,}$/;

function textRule(name: string, test: (text: string) => boolean, must: string, native?: NativeRule): RuleDef {
  const apply = (value: unknown): unknown => {
    if (typeof value !== 'string' || !test(value)) throw new Error(`must ${must}`);
    return value;
  };
  return native === undefined ? { name, apply } : { name, apply, native };
}

function nativeRule(native: NativeRule, test: (text: string) => boolean): RuleDef {
  return textRule(native.rule, test, demandOf(native), native);
}

function validator(rules: readonly RuleDef[], mistake?: string): Validator<string> {
  return { role: 'validator', kinds: ['text'], rules, mistake };
}

function matching(name: string, pattern: RegExp, must: string): Validator<string> {
  return validator([textRule(name, (text) => pattern.test(text), must)]);
}

function inList(name: string, codes: string, must: string): Validator<string> {
  return validator([textRule(name, (text) => /^\w\w$/.test(text) && codes.includes(text), must)]);
}

const codePoints = (text: string): number => text.replace(/[\ud800-\udbff][\udc00-\udfff]/g, '.').length;

function lengthRule(rule: 'minLength' | 'maxLength', length: number): RuleDef {
  return rule === 'minLength'
    ? nativeRule({ rule, length }, (text) => codePoints(text) >= length)
    : nativeRule({ rule, length }, (text) => codePoints(text) <= length);
}

const lengthMistake = (min: number, max: number): string | undefined =>
  Number.isInteger(min) && Number.isInteger(max) && min >= 0 && min <= max && max < 2 ** 31
    ? undefined
    : 'a length must be a whole number from 0, and a minimum no greater than its maximum.';

/** At least this many Unicode code points. */
export function minLength(length: number): Validator<string> {
  return validator([lengthRule('minLength', length)], lengthMistake(length, length));
}

/** At most this many Unicode code points. */
export function maxLength(length: number): Validator<string> {
  return validator([lengthRule('maxLength', length)], lengthMistake(length, length));
}

/** From `min` to `max` Unicode code points. */
export function lengthBetween(min: number, max: number): Validator<string> {
  return validator([lengthRule('minLength', min), lengthRule('maxLength', max)], lengthMistake(min, max));
}

/** An email address, as `z.email()` judges one. */
export function email(): Validator<string> {
  return validator([nativeRule({ rule: 'email' }, (text) => EMAIL_PATTERN.test(text))]);
}

export function oneOf(values: readonly string[]): RuleDef {
  return nativeRule({ rule: 'oneOf', values }, (text) => values.includes(text));
}

/** An absolute URL with a host. Its scheme is http or https, unless others are given. */
export function url({
  schemes = ['http', 'https'],
}: { schemes?: readonly string[] } = {}): Validator<string> {
  // A canister has no URL class.
  const pattern =
    /^([a-z][a-z\d+.-]*):\/\/(?:[^\s/?#@\\]*@)?(?:\[[\da-f:.]+\]|[\w\u00a1-\uffff-]+(?:\.[\w\u00a1-\uffff-]+)*\.?)(?::(\d{1,5}))?(?:[/?#].*)?$/i;
  const test = (text: string): boolean => {
    const [, scheme, port = '0'] = /[\s\p{Cc}]/u.test(text) ? [] : (pattern.exec(text) ?? []);
    return scheme !== undefined && schemes.includes(scheme.toLowerCase()) && Number(port) <= 65_535;
  };
  return validator([textRule('url', test, `be a URL that starts with ${schemes.join(':// or ')}://`)]);
}

/** A media type without parameters, such as `image/svg+xml`. */
export function mimeType(): Validator<string> {
  const pattern = /^[a-z\d][\w!#$&^.+-]{0,126}\/[a-z\d][\w!#$&^.+-]{0,126}$/i;
  return matching('mimeType', pattern, 'be a MIME type, such as text/plain');
}

/** From 7 to 15 digits, with an optional leading + and any spaces, dots, hyphens and brackets. */
export function phoneNumber(): Validator<string> {
  return matching('phoneNumber', /^\+?(?:[ ().-]{0,3}\d){7,15}\)?$/, 'be a phone number');
}

/** A colour as `#rrggbb`. */
export function rgbColor(): Validator<string> {
  return matching('rgbColor', /^#[\da-f]{6}$/i, 'be a colour, such as #1a2b3c');
}

/** An ISO 3166-1 code of two capitals, such as `CH`. */
export function countryCode(): Validator<string> {
  return inList('countryCode', COUNTRY_CODES, 'be an ISO 3166-1 country code, such as CH');
}

/** An ISO 639-1 code of two small letters, such as `de`. */
export function languageCode(): Validator<string> {
  return inList('languageCode', LANGUAGE_CODES, 'be an ISO 639-1 language code, such as de');
}

/** Small letters, digits and underscores, not starting with a digit. */
export function snakeCase(): Validator<string> {
  return matching('snakeCase', /^[\p{Ll}_][\p{Ll}\d_]*$/u, 'be in snake_case');
}

/** Small letters, digits and hyphens, starting with a letter. */
export function kebabCase(): Validator<string> {
  return matching('kebabCase', /^\p{Ll}[\p{Ll}\d-]*$/u, 'be in kebab-case');
}

/** Letters and digits, starting with a letter of either case. */
export function camelCase(): Validator<string> {
  return matching('camelCase', /^\p{L}[\p{L}\d]*$/u, 'be in camelCase or CamelCase');
}
