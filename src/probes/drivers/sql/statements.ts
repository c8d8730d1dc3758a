// Just enough reading of SQL to know which lock or channel a statement names. The server has the last word.

const COMMENT_OR_QUOTED = /--[^\n]*|\/\*[^]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|\$(\w*)\$[^]*?\$\1\$/g;

/** Blanks comments and what is inside quotes, and keeps every position. */
export function blankText(sql: string): string {
  return sql.replace(COMMENT_OR_QUOTED, (match) =>
    /^['"]/.test(match) ? match[0] + '_'.repeat(match.length - 2) + match[0] : ' '.repeat(match.length),
  );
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
