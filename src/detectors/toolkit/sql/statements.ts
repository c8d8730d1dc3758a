// Just enough reading of SQL to know which lock or channel a statement names. The server has the last word.

const OPENING = /--[^\n]*|\/\*|(?<=\b[eE])'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|\$(\w*)\$[^]*?\$\1\$/g;

/** PostgreSQL's comments nest. */
function endOfComment(sql: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(sql));) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  // MySQL's do not, so there the first end counts.
  return sql.includes('*/', start) ? sql.indexOf('*/', start) + 2 : sql.length;
}

/** Blanks comments and what is inside quotes, and keeps every position. */
export function blankText(sql: string): string {
  const opening = new RegExp(OPENING);
  let blanked = '';
  for (let match; (match = opening.exec(sql));) {
    const { 0: text, index } = match;
    if (text === '/*') opening.lastIndex = endOfComment(sql, index);
    const length = opening.lastIndex - index;
    blanked += sql.slice(blanked.length, index);
    blanked += /^['"]/.test(text) ? text[0] + '_'.repeat(length - 2) + text[0] : ' '.repeat(length);
  }
  return blanked + sql.slice(blanked.length);
}

export interface FunctionCall {
  name: string;
  /** The text of each argument. */
  args: string[];
  /** Where the arguments begin. */
  index: number;
}

/** The calls, in order, of the functions whose names match. */
export function functionCalls(sql: string, names: RegExp): FunctionCall[] {
  const code = blankText(sql);
  return [...code.matchAll(new RegExp(`\\b(${names.source})\\s*\\(`, 'gi'))].map((match) => {
    const index = match.index + match[0].length;
    const args: string[] = [];
    let start = index;
    for (let position = index, depth = 0; position < code.length && depth >= 0; position += 1) {
      const character = code[position];
      depth += character === '(' ? 1 : character === ')' ? -1 : 0;
      if (depth >= 0 && (depth > 0 || character !== ',')) continue;
      args.push(sql.slice(start, position).trim());
      start = position + 1;
    }
    return { name: match[1]!.toLowerCase(), args, index };
  });
}

/** The statements of a script, without their comments at the start. */
export function statementsOf(sql: string): string[] {
  return [...blankText(sql).matchAll(/[^;\s][^;]*/g)].map(({ 0: text, index }) =>
    sql.slice(index, index + text.length),
  );
}

/** A guess, on which only the lines in a message rest. */
export const mayTakeLock = (sql: string): boolean =>
  /\b(insert|update|delete|merge|replace|share|alter|create|drop|truncate)\b|lock/i.test(sql);

/** For PostgreSQL. */
export const literal = (text: string): string => `E'${text.replace(/['\\]/g, '$&$&')}'`;
