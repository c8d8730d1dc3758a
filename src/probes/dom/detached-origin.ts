// A stack holds the receiver and the function of each frame. This copy keeps only what they said about themselves.
import { Origin, type Frame } from '../../ledger/origin.js';

const constant = (value: unknown) => (): unknown => value;

function copyOf(site: NodeJS.CallSite): NodeJS.CallSite {
  const methods: Record<string, () => unknown> = {};
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(site))) {
    // Hashing a script is slow, and nothing asks for it.
    if (name === 'constructor' || name === 'getScriptHash') continue;
    const value: unknown = Reflect.apply(Reflect.get(site, name) as () => unknown, site, []);
    methods[name] = constant(Object(value) === value ? undefined : value);
  }
  // Source-map support looks for the methods on the prototype.
  return Object.create(methods) as NodeJS.CallSite;
}

const originOf = (frames: readonly Frame[]): Origin => Origin.chosenLater(constant({ frames }) as () => Origin);

export function detach({ innerFrames, userFrames }: Origin): Origin {
  return originOf([...innerFrames, ...userFrames].map((frame) => ({ ...frame, site: copyOf(frame.site) })));
}
