// What makes a piece of code a component, in the frameworks' own terms.
import { angularDecoratorOf, settingOf } from './decorators.js';
import {
  calleeName,
  callGiven,
  descendantsOf,
  isClass,
  isFunction,
  keyOf,
  lastNameOf,
  type ClassNode,
  type Node,
  type Source,
} from './syntax.js';

/** React's, Vue's and Svelte's functions that run a callback for each instance. */
const HOOKS = /^(use\w*Effect|on(Before)?Mount(ed)?|onActivated)$/;
/** The methods by which a framework, or whoever made the object, says that its life begins or ends. */
const LIFECYCLE_METHODS =
  /^(component(Did|Will)(Mount|Unmount)|(dis)?connectedCallback|ngOn(Init|Destroy)|(un)?mounted|before(Mount|Unmount|Destroy)|destroy(ed)?|dispose)$/;

/** A function's or class's own name, or that of the variable which holds it, even through `memo()`. */
export function nameOf(node: Node): string {
  if ((isFunction(node) || isClass(node)) && node.id) return node.id.name;
  const { parent } = node;
  if (parent?.type === 'VariableDeclarator') return lastNameOf(parent.id);
  return parent?.type === 'CallExpression' ? nameOf(parent) : '';
}

const hasLifecycle = (members: Node[]): boolean =>
  members.some(
    (member) =>
      (member.type === 'MethodDefinition' || member.type === 'Property') &&
      isFunction(member.value) &&
      LIFECYCLE_METHODS.test(keyOf(member) ?? ''),
  );

function isComponentClass(node: ClassNode): boolean {
  const decorator = angularDecoratorOf(node);
  const kind = decorator && calleeName(decorator)!;
  // With no selector a directive is a base class, which services may extend too.
  if (!kind || (kind === 'Directive' && !settingOf(decorator, 'selector'))) return hasLifecycle(node.body.body);
  // A service or a module is mostly made once, whatever methods it has.
  return kind !== 'Injectable' && kind !== 'NgModule';
}

/** The top level of Vue's `<script setup>` runs for each instance. */
export function isInScriptSetup({ text }: Source, node: Node): boolean {
  const tag = text.lastIndexOf('<script', node.range[0]);
  return tag >= 0 && /^\s*</.test(text) && /^[^>]*\ssetup\b/.test(text.slice(tag));
}

export function isComponent(source: Source, node: Node): boolean {
  if (isClass(node)) return isComponentClass(node);
  if (node.type === 'ObjectExpression') return hasLifecycle(node.properties);
  if (!isFunction(node)) return false;
  const hook = callGiven(node);
  if (hook && HOOKS.test(calleeName(hook) ?? '')) return true;
  return /^[A-Z]/.test(nameOf(node)) && descendantsOf(source, node, 'JSXOpeningElement').length > 0;
}
