// The services that Angular hands to a class.
import { variableOf } from '../analysis/bindings.js';
import { angularDecoratorOf, settingOf } from '../analysis/decorators.js';
import { valuesAt } from '../analysis/places.js';
import {
  calleeName,
  closest,
  descendantsOf,
  isClass,
  keyOf,
  lastNameOf,
  unwrap,
  type ClassNode,
  type Node,
  type Source,
} from '../analysis/syntax.js';

function parameterOf(source: Source, owner: ClassNode, node: Node): Node | undefined {
  const parameters = owner.body.body.flatMap((member) =>
    member.type === 'MethodDefinition' && member.kind === 'constructor' ? member.value.params : [],
  );
  const field = node.type === 'MemberExpression' && node.object.type === 'ThisExpression' ? keyOf(node) : undefined;
  const declared = variableOf(source, node)?.identifiers[0];
  return parameters
    .map((parameter) => (parameter.type === 'TSParameterProperty' ? parameter.parameter : parameter))
    .find((name) => name === declared || (name.parent.type === 'TSParameterProperty' && lastNameOf(name) === field));
}

function tokenOf(source: Source, owner: ClassNode, node: Node): Node | undefined {
  if (node.type === 'CallExpression') return calleeName(node) === 'inject' ? node.arguments[0] : undefined;
  const parameter = parameterOf(source, owner, node);
  const type = parameter?.type === 'Identifier' ? parameter.typeAnnotation?.typeAnnotation : undefined;
  return type?.type === 'TSTypeReference' ? type.typeName : undefined;
}

/** What a component provides itself is made for it, and destroyed with it. */
const provides = (source: Source, owner: ClassNode, token: Node): boolean =>
  ['providers', 'viewProviders']
    .flatMap((key) => settingOf(angularDecoratorOf(owner), key) ?? [])
    .some((list) => descendantsOf(source, list, 'Identifier').some((name) => lastNameOf(name) === lastNameOf(token)));

/** The class by which a service was asked for, if it comes from outside the class that has it. */
export function injectedClassOf(source: Source, node: Node): Node | undefined {
  const owner = closest(node, isClass);
  if (!owner || !angularDecoratorOf(owner)) return undefined;
  const [found] = [node, ...valuesAt(source, node)].flatMap((value) => tokenOf(source, owner, unwrap(value)) ?? []);
  const token = found?.type === 'TSInstantiationExpression' ? found.expression : found;
  return token && !provides(source, owner, token) ? token : undefined;
}
