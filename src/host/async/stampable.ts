/** A subclass adds its private fields to any object: faster than a WeakMap, and invisible to `toEqual` and `inspect`. */
export class Stampable {
  constructor(target: object) {
    return target;
  }
}
