// Whether a stream is known to go on, and to hold its subscriber. Whatever is not known to, does not.
import type { CallParts, Expression } from './expression.js';

/** Their functions are known. Any other operator may be one that ends the stream. */
const KNOWN_MODULES = /^(rxjs|@ngrx)(\/|$)/;
const ENDING_OPERATORS = /^(take|takeUntil|takeWhile|first|find|findIndex|elementAt|every|isEmpty|timeout|pipe)$/;
const FLATTENING_OPERATORS = /^(switch|merge|concat|exhaust)Map$/;
/** Also ends a name that stands for itself. */
const MOST_STEPS = 12;

const knownName = (call: CallParts | undefined): string | undefined =>
  call && KNOWN_MODULES.test(call.module ?? '') ? call.name : undefined;

function pipeLasts({ receiver, args }: CallParts, follow: (next: Expression) => boolean): boolean {
  const operators = args.map((operator) => operator.call());
  if (operators.map(knownName).some((name) => name === undefined || ENDING_OPERATORS.test(name))) return false;
  const inner = operators.flatMap((operator) => (FLATTENING_OPERATORS.test(operator!.name) ? operator!.args : []));
  return [receiver!, ...inner].some(follow);
}

function creationLasts({ name, args }: CallParts, follow: (next: Expression) => boolean): boolean {
  switch (name) {
    case 'interval':
      return true;
    case 'timer':
      return args.length > 1;
    case 'fromEvent':
      return args[0]?.isGlobalTarget() ?? false;
    case 'merge':
    case 'combineLatest':
      return args.flatMap((arg) => [arg, ...arg.items()]).some(follow);
    default:
      return false;
  }
}

export function lasts(stream: Expression, steps = 0): boolean {
  if (steps > MOST_STEPS) return false;
  const follow = (next: Expression): boolean => lasts(next, steps + 1);
  const call = stream.call();
  if (call && knownName(call)) return creationLasts(call, follow);
  if (call?.receiver && /^(pipe|asObservable)$/.test(call.name)) return pipeLasts(call, follow);
  if (stream.isShared()) return true;
  const values = stream.values();
  return values.length > 0 && values.every(follow);
}
