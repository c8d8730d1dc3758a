// Asks V8 for every live instance of a class.
import { ask, inspecting } from './inspector.js';

/** Takes a full collection. Throws where there is no inspector. */
export function visitInstances(prototype: object, visit: (instances: unknown[]) => void): void {
  inspecting((inspector) => {
    const { objects } = ask<{ objects: { objectId: string } }>(inspector.session, 'Runtime.queryObjects', {
      prototypeObjectId: inspector.idOf(prototype),
    });
    visit(inspector.valueOf(objects.objectId) as unknown[]);
  });
}
