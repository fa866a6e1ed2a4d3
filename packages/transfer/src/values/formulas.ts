// A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first. Where lists are
// separated by semicolons, it also starts a cell after each of those. Text that has apostrophes there already gets
// one more, so that taking one away always gives the text back.
const FORMULA = String.raw`(?='*(?:[\t\r\n]|[\s"]*[=+\-@＝＋－＠]))`;
const UNGUARDED = new RegExp(`(^|;)${FORMULA}`, 'g');
const GUARDED = new RegExp(`(^|;)'${FORMULA}`, 'g');

export const guardFormulas = (text: string): string => text.replace(UNGUARDED, "$1'");
export const unguardFormulas = (text: string): string => text.replace(GUARDED, '$1');

/** Whether the text has an apostrophe that an export could have added. */
export const hasGuard = (text: string): boolean => text.search(GUARDED) >= 0;
/** Whether the text lacks an apostrophe that an export would have added. */
export const lacksGuard = (text: string): boolean => guardFormulas(unguardFormulas(text)) !== text;
