// Reads an expression that belongs to a service or a module, from TypeScript's view of the whole program.
import type ts from 'typescript';
import type { Node, Source } from '../analysis/syntax.js';
import type { CallParts, Expression } from './expression.js';
import { isLibraryStream, isSubjectClass } from './libraries.js';
import { isScoped } from './scoped-services.js';
import {
  enclosing,
  isAccess,
  isAssignment,
  isCall,
  isClassLike,
  isFunctionLike,
  isName,
  returnedBy,
  within,
  withoutCasts,
} from './typescript-nodes.js';

/** Unlike the kinds of node, these flags of a symbol are the same in every version. */
const CLASS: ts.SymbolFlags.Class = 32;
const ALIAS: ts.SymbolFlags.Alias = 2_097_152;

interface Import {
  module: string;
  name: string;
}

class TypedExpression implements Expression {
  readonly #checker: ts.TypeChecker;
  /** The expression itself, or what it calls. */
  readonly #named: ts.Node;

  constructor(
    private readonly program: ts.Program,
    private readonly node: ts.Node,
  ) {
    this.#checker = program.getTypeChecker();
    this.#named = isCall(node) ? node.expression : node;
  }

  isShared(): boolean {
    const named = this.#named;
    if (!this.#isHeld(named)) return false;
    if (this.#isOfLibrary(named) || (isAccess(named) && this.#isOfLibrary(named.expression, named.name.text)))
      return true;
    const type = this.#typeOf(this.node);
    // What a function returns may be made for that call, so its body decides.
    const declaration = this.#declarationOf(named);
    if ((isCall(this.node) || (declaration && isFunctionLike(declaration))) && this.values().length > 0) return false;
    return (this.#isSubject(type) || this.#isStore(type)) && !this.#isScoped(type) && !this.#isFinished();
  }

  isGlobalTarget(): boolean {
    return /^(window|(this\.)?document)$/.test(this.node.getText());
  }

  call(): CallParts | undefined {
    if (!isCall(this.node)) return undefined;
    const named = this.#named;
    const imported = this.#importOf(named);
    return {
      name: imported?.name ?? (isAccess(named) ? named.name.text : ''),
      module: imported?.module,
      receiver: isAccess(named) ? this.#read(named.expression) : undefined,
      args: this.node.arguments.map((argument) => this.#read(argument)),
    };
  }

  items(): Expression[] {
    return ((this.node as Partial<ts.ArrayLiteralExpression>).elements ?? []).map((item) => this.#read(item));
  }

  values(): Expression[] {
    const isReachable = isName(this.#named) || this.#isHeld(this.#named);
    const declaration = isFunctionLike(this.node) ? this.node : isReachable && this.#declarationOf(this.#named);
    if (!declaration) return [];
    const nodes = isFunctionLike(declaration) ? returnedBy(declaration) : this.#storedIn(declaration);
    return nodes.map((node) => this.#read(node));
  }

  #read(node: ts.Node): Expression {
    return new TypedExpression(this.program, withoutCasts(node));
  }

  #typeOf(node: ts.Node): ts.Type {
    return this.#checker.getTypeAtLocation(node).getNonNullableType();
  }

  #importOf(node: ts.Node): Import | undefined {
    const specifier = isName(node) ? this.#checker.getSymbolAtLocation(node)?.declarations?.[0] : undefined;
    const statement = specifier?.parent?.parent?.parent as Partial<ts.ImportDeclaration> | undefined;
    if (!statement?.moduleSpecifier) return undefined;
    const { propertyName, name } = specifier as ts.ImportSpecifier;
    return { module: (statement.moduleSpecifier as ts.StringLiteral).text, name: (propertyName ?? name).text };
  }

  #declarationOf(node: ts.Node): ts.Declaration | undefined {
    const symbol = this.#checker.getSymbolAtLocation(node);
    return (symbol && symbol.flags & ALIAS ? this.#checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
  }

  /** A module's variable, or a member of the service or of another that it has. */
  #isHeld(node: ts.Node): boolean {
    if (isAccess(node)) {
      const holder = node.expression;
      if (holder.getText() === 'this') return true;
      const type = this.#typeOf(holder);
      // What is injected and has no class is data, such as a dialog's.
      const isService = !type.symbol || (type.symbol.flags & CLASS) !== 0 || this.#isTopLevel(holder);
      return isService && !this.#isScoped(type) && this.#isHeld(holder);
    }
    if (isCall(node)) return node.expression.getText() === 'inject';
    const fn = isName(node) ? this.#declarationOf(node)?.parent : undefined;
    return this.#isTopLevel(node) || (!!fn && isFunctionLike(fn) && isConstructor(fn));
  }

  #isTopLevel(node: ts.Node): boolean {
    const declaration = isName(node) ? this.#declarationOf(node) : undefined;
    return !!declaration && !enclosing(declaration, isFunctionLike);
  }

  #isScoped({ symbol }: ts.Type): boolean {
    return !!symbol && isScoped(this.program, symbol);
  }

  /** Goes by the name that the class was imported by, so the library's own types need not be there. */
  #isOfLibrary(service: ts.Node, member?: string): boolean {
    const { type, initializer } = (this.#declarationOf(service) ?? {}) as Partial<ts.PropertyDeclaration>;
    const declared = initializer && isCall(initializer) ? initializer.arguments[0] : type;
    const name = declared && within(declared, isName)[0];
    const imported = name && this.#importOf(name);
    return imported !== undefined && isLibraryStream(imported.module, imported.name, member);
  }

  #isSubject(type: ts.Type): boolean {
    const name = type.symbol?.name;
    if (name === 'AsyncSubject' || !type.getProperty('subscribe')) return false;
    const bases = (type as Partial<ts.TypeReference>).target?.getBaseTypes() ?? type.getBaseTypes() ?? [];
    return isSubjectClass(name) || bases.some((base) => this.#isSubject(base));
  }

  /** As in Redux, Zustand and Svelte: `subscribe` returns the function that ends it, and there is no other end. */
  #isStore(type: ts.Type): boolean {
    const subscribe = type.getProperty('subscribe');
    const signature = subscribe && this.#checker.getTypeOfSymbolAtLocation(subscribe, this.node).getCallSignatures()[0];
    return !!signature?.getReturnType().getCallSignatures().length;
  }

  /** Each mention of a field in its class, or of a variable in its file. */
  #mentionsOf(declaration: ts.Declaration): ts.Node[] {
    const name = (declaration as ts.NamedDeclaration).name?.getText();
    return within(enclosing(declaration, isClassLike) ?? declaration.getSourceFile(), isName)
      .filter(({ text }) => text === name)
      .map((found) => (isAccess(found.parent) && found.parent.name === found ? found.parent : found))
      .filter((mention) => this.#declarationOf(mention) === declaration);
  }

  #storedIn(declaration: ts.Declaration): ts.Node[] {
    const { initializer } = declaration as Partial<ts.PropertyDeclaration>;
    const assigned = this.#mentionsOf(declaration).flatMap((mention) =>
      isAssignment(mention.parent) && mention.parent.left === mention ? mention.parent.right : [],
    );
    return initializer ? [initializer, ...assigned] : assigned;
  }

  /** Its holder completes or replaces the subject while it is itself still in use. */
  #isFinished(): boolean {
    const declaration = this.#declarationOf(this.#named);
    return (declaration ? this.#mentionsOf(declaration) : []).some((mention) => {
      const { parent } = mention;
      const fn = enclosing(mention, isFunctionLike);
      if (!fn || isConstructor(fn) || fn.name?.getText() === 'ngOnDestroy') return false;
      return isAccess(parent) ? parent.name.text === 'complete' : isAssignment(parent) && parent.left === mention;
    });
  }
}

const isConstructor = (fn: ts.FunctionLikeDeclaration): boolean => !fn.name && isClassLike(fn.parent);

/** Undefined where the parser gives no type information. */
export function fromTypes({ parserServices }: Source, node: Node): Expression | undefined {
  const typed = parserServices?.esTreeNodeToTSNodeMap?.get(node);
  return parserServices?.program && typed ? new TypedExpression(parserServices.program, typed) : undefined;
}
