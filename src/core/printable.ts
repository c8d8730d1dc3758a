/** Control characters, line separators, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
/** A CI runner obeys a line that starts with `::`, or that has `##[` or the like anywhere. */
const CI_COMMAND = /:(?=:)(?<=^[\s\p{Cf}]*:)|(?<=#)#(?=\w*\[)/gu;

const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Every name from a file or an argument goes through this. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escape).replace(CI_COMMAND, escape);
