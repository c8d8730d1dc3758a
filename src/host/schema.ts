// Schemas whose message says what a value must be. Valibot's own messages would quote the value, which may be a secret.
import * as v from 'valibot';
import { anyOf, invalid } from './arguments.js';
import { maskText } from './secrets/mask.js';

type Issue = v.BaseIssue<unknown>;
type Schema<T> = v.GenericSchema<unknown, T>;
type Fields<Entries extends v.ObjectEntries> = Schema<v.InferOutput<v.ObjectSchema<Entries, undefined>>>;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !('href' in value);

export const isUnknownKey = ({ expected }: Issue): boolean => expected === 'never';

/** A missing field gets the message of a wrong one, and an unknown key the list of valid ones. */
const messageFor =
  (entries: v.ObjectEntries) =>
  (issue: Issue): string =>
    isUnknownKey(issue)
      ? Object.keys(entries).join(', ')
      : v.safeParse(entries[issue.path![0].key as string]!, undefined).issues![0].message;

/** An object with no other keys than these. */
export const fields = <Entries extends v.ObjectEntries>(entries: Entries, expected = 'an object'): Fields<Entries> =>
  v.pipe(v.custom(isObject, expected), v.strictObject(entries, messageFor(entries)) as Fields<Entries>);

/** An object that may have other keys too. */
export const someFields = <Entries extends v.ObjectEntries>(entries: Entries): Fields<Entries> =>
  v.pipe(v.custom(isObject, 'an object'), v.object(entries, messageFor(entries)) as Fields<Entries>);

export const flag: Schema<boolean> = v.boolean('true or false');

export const oneOf = <const Word extends string>(words: readonly Word[]): Schema<Word> =>
  v.picklist(words, anyOf(words));

export const oneOrMore = <T>(item: Schema<T>): Schema<T[]> =>
  v.pipe(
    v.unknown(),
    v.transform((value) => [value].flat()),
    v.array(item),
  );

export const textThat = (isValid: (text: string) => boolean, expected: string): Schema<string> =>
  v.pipe(v.string(expected), v.check(isValid, expected));

export const numberThat = (isValid: (number: number) => boolean, expected: string): Schema<number> =>
  v.pipe(v.number(expected), v.check(isValid, expected));

const span = (least: number, most: number): string =>
  most === Infinity ? `, ${least} or more` : ` from ${least} to ${most}`;

export const numberIn = (least: number, most = Infinity): Schema<number> =>
  numberThat((n) => n >= least && n <= most, `a number${span(least, most)}`);

export const wholeNumberIn = (least: number, most = Infinity): Schema<number> =>
  numberThat((n) => Number.isSafeInteger(n) && n >= least && n <= most, `a whole number${span(least, most)}`);

/** What is there comes before what is missing, since a misspelt key causes both. */
export const firstOf = (issues: [Issue, ...Issue[]]): Issue =>
  issues.find(({ input }) => input !== undefined) ?? issues[0];

/** Throws a TypeError. Turn `quotes` off where a URL or a password may have been put in any place. */
export function parse<T>(schema: Schema<T>, value: unknown, name: string, { quotes = true } = {}): T {
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  const issue = firstOf(result.issues);
  const keys = issue.path?.flatMap(({ key }) => (typeof key === 'string' ? key : [])) ?? [];
  if (isUnknownKey(issue)) {
    const key = maskText(keys.pop()!);
    throw new TypeError(`leakproof: unknown key '${key}' in ${keys.join('.') || name}. Valid keys: ${issue.message}.`);
  }
  const subject = keys.join('.') || name;
  if (quotes) throw invalid(subject, issue.input, issue.message);
  throw new TypeError(`leakproof: ${subject} must be ${issue.message}.`);
}
