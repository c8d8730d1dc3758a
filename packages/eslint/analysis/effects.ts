// React effects, whose returned clean-up is where things are released.
import type { TSESLint, TSESTree } from '@typescript-eslint/utils';
import { calleeName, callGiven, isFunction, returnsOf, type Node, type Source } from './syntax.js';

export function isEffect(fn: Node | undefined): boolean {
  const call = fn && callGiven(fn);
  return call !== undefined && /^use\w*Effect$/.test(calleeName(call) ?? '');
}

/** A name that the file does not use, so that it hides nothing. */
export function freeName(source: Source, wanted: string): string {
  const isTaken = (name: string): boolean => source.ast.tokens.some(({ value }) => value === name);
  let name = wanted;
  for (let count = 2; isTaken(name); count += 1) name = `${wanted}${count}`;
  return name;
}

/** The body of the effect that has the call as one of its own statements, if that returns nothing so far. */
function bodyWithoutCleanUp(source: Source, call: Node): TSESTree.BlockStatement | undefined {
  const { parent } = call;
  const statement =
    parent?.type === 'VariableDeclarator' ? parent.parent : parent?.type === 'ExpressionStatement' ? parent : undefined;
  const body = statement?.parent;
  const effect = body?.parent;
  if (body?.type !== 'BlockStatement' || !effect || !isFunction(effect) || !isEffect(effect) || effect.async)
    return undefined;
  // A bare return before the call skips both it and the clean-up.
  const isHarmless = (node: Node): boolean => 'argument' in node && !node.argument && node.range[1] <= call.range[0];
  return returnsOf(source, effect).every(isHarmless) ? body : undefined;
}

/** Makes the effect around `call` return `cleanUp`, where that changes nothing else. */
export function returnCleanUp(
  source: Source,
  call: Node,
  cleanUp: string,
): ((fixer: TSESLint.RuleFixer) => TSESLint.RuleFix) | undefined {
  const last = bodyWithoutCleanUp(source, call)?.body.at(-1);
  if (!last) return undefined;
  const indent = /^\s*/.exec(source.lines[last.loc.start.line - 1]!)![0];
  return (fixer) => fixer.insertTextAfter(last, `\n${indent}return () => ${cleanUp};`);
}

/** The same for a call whose result `release` needs, which is given a name if it has none. */
export function keepAndRelease(
  source: Source,
  call: Node,
  wantedName: string,
  release: (name: string) => string,
): TSESLint.ReportFixFunction | undefined {
  const declared = call.parent?.type === 'VariableDeclarator' ? call.parent.id : undefined;
  if (declared && declared.type !== 'Identifier') return undefined;
  const name = declared?.name ?? freeName(source, wantedName);
  const addReturn = returnCleanUp(source, call, release(name));
  return (
    addReturn &&
    ((fixer) => [...(declared ? [] : [fixer.insertTextBefore(call.parent!, `const ${name} = `)]), addReturn(fixer)])
  );
}
