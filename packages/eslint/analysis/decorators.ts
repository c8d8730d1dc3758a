// What Angular's decorators say of a class.
import { calleeName, keyOf, type Call, type ClassNode, type Node } from './syntax.js';

export function angularDecoratorOf({ decorators }: ClassNode): Call | undefined {
  // ESLint's own parser has no decorators.
  return (decorators ?? [])
    .flatMap(({ expression }) => (expression.type === 'CallExpression' ? expression : []))
    .find((call) => /^(Component|Directive|Pipe|Injectable|NgModule)$/.test(calleeName(call) ?? ''));
}

export function settingOf(decorator: Call | undefined, key: string): Node | undefined {
  const settings = decorator?.arguments[0];
  if (settings?.type !== 'ObjectExpression') return undefined;
  return settings.properties.flatMap((one) => (one.type === 'Property' && keyOf(one) === key ? one.value : []))[0];
}
