// Classes that are injected like a service, but may live no longer than the component that asks for them.
import type ts from 'typescript';
import { isName, viewDecoratorOf, within } from './typescript-nodes.js';

const providedByComponents = new WeakMap<ts.Program, Set<string>>();

function namesProvidedBy(statement: ts.Node): string[] {
  const decorator = viewDecoratorOf(statement);
  const lists = decorator ? within(decorator, isName).filter(({ text }) => /^(viewP|p)roviders$/.test(text)) : [];
  return lists.flatMap(({ parent }) => within(parent, isName).map(({ text }) => text));
}

/** A component or directive, a service that one of them provides, or a handle to one view, such as a `DialogRef`. */
export function isScoped(program: ts.Program, service: ts.Symbol): boolean {
  if (!providedByComponents.has(program)) {
    const files = program.getSourceFiles().filter(({ isDeclarationFile }) => !isDeclarationFile);
    providedByComponents.set(program, new Set(files.flatMap(({ statements }) => statements.flatMap(namesProvidedBy))));
  }
  // A compiled library has these static fields in place of the decorators.
  const isCompiledView = ['ɵcmp', 'ɵdir'].some((field) => service.exports?.has(field as ts.__String));
  const isView = isCompiledView || !!service.declarations?.some(viewDecoratorOf);
  return isView || service.name.endsWith('Ref') || providedByComponents.get(program)!.has(service.name);
}
