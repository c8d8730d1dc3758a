import jsTokens from 'js-tokens';

const TEXT = /^(StringLiteral|RegularExpressionLiteral)$|Template/;

/** The code without its comments, and without the strings that are more than a name. Those say nothing of what it does. */
export const statementsOf = (source: string): string =>
  Array.from(jsTokens(source), ({ type, value }) =>
    type.endsWith('Comment') ? ' ' : TEXT.test(type) && /[\s=(]/.test(value) ? "''" : value,
  ).join('');
