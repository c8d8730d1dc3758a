// The component, hook or service in which a line is written. This chooses words, and never a level.
import type { Node } from '@babel/types';
import type { Location } from './location.js';
import { syntaxAt } from './syntax.js';

export interface Declaration {
  name: string;
  form: 'component' | 'hook' | 'Angular class';
}

const ANGULAR_DECORATORS = new Set(['Component', 'Directive', 'Injectable', 'Pipe']);

const nameOf = (node: Node | null | undefined): string => (node?.type === 'Identifier' ? node.name : '');

function declarationOf(node: Node): Declaration | undefined {
  const name = 'id' in node ? nameOf(node.id) : '';
  if (node.type !== 'ClassDeclaration') {
    // What a call gives, as defineStore() does, is no hook of the reader's.
    if (/^use[A-Z]/.test(name))
      return 'init' in node && node.init?.type === 'CallExpression' ? undefined : { name, form: 'hook' };
    return /^[A-Z].*[a-z]/.test(name) ? { name, form: 'component' } : undefined;
  }
  const decorators = node.decorators?.map(({ expression }) =>
    nameOf('callee' in expression ? expression.callee : null),
  );
  if (decorators?.some((each) => ANGULAR_DECORATORS.has(each))) return { name, form: 'Angular class' };
  const renders = node.body.body.some((member) => 'key' in member && nameOf(member.key) === 'render');
  return renders ? { name, form: 'component' } : undefined;
}

function read(place: Location): Declaration | undefined {
  const path = syntaxAt(place) ?? [];
  const declaration = path.map(declarationOf).findLast(Boolean);
  if (declaration?.form !== 'Angular class' || path[0]?.type !== 'Program') return declaration;
  // NestJS has decorators of the same names.
  const isAngulars = path[0].body.some(
    (node) => node.type === 'ImportDeclaration' && node.source.value === '@angular/core',
  );
  return isAngulars ? declaration : undefined;
}

const declarations = new Map<string, Declaration | undefined>();

/** The innermost. */
export function declarationAt(place: Location): Declaration | undefined {
  const key = JSON.stringify(place);
  if (!declarations.has(key)) declarations.set(key, read(place));
  return declarations.get(key);
}
