import { cutAt } from './query-string.ts';

interface Accepted {
  readonly type: string;
  readonly parameters: readonly string[];
  readonly quality: number;
}

function parseAccepted(text: string): Accepted {
  const [type = '', ...parameters] = text.split(';').map((part) => part.trim().toLowerCase());
  const quality = parameters.find((parameter) => parameter.startsWith('q='));
  return { type, parameters, quality: quality === undefined ? 1 : Number(quality.slice(2)) };
}

/** The offered type that an `Accept` header likes best, with the parameters that it gave. A wildcard takes the first that fits. */
export function chooseType<Type extends string>(
  header: string | undefined,
  offered: readonly Type[],
): { type: Type; parameters: readonly string[] } | undefined {
  const accepted = (header?.trim() || '*/*').split(',').map(parseAccepted);
  const refused = accepted.filter(({ quality }) => quality === 0).map(({ type }) => type);
  for (const { type, parameters, quality } of accepted.sort((a, b) => b.quality - a.quality)) {
    const prefix = type === '*/*' ? '' : type.endsWith('/*') ? type.slice(0, -1) : undefined;
    const fits = (offer: string): boolean =>
      prefix === undefined ? offer === type : offer.startsWith(prefix);
    const found = offered.find((offer) => fits(offer) && !refused.includes(offer));
    if (found !== undefined && quality > 0) return { type: found, parameters };
  }
  return undefined;
}

/** The values in a `Prefer` header, by name. */
export function preferencesOf(header = ''): Map<string, string | undefined> {
  return new Map(header.split(/[,;]/).map((preference) => cutAt(preference.trim().toLowerCase(), '=')));
}
