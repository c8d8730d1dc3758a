// Most test files use no driver, and need not load the detectors of any. A sign must come no later than the module or the
// class that a detector waits for. A false one costs a few milliseconds.
import type { Watch } from './toolkit/watch.js';

const PACKAGES = /\/(@grpc|@nats-io|@redis|amqplib|mongodb|mqtt|nats|rxjs|sequelize-pool|tarn|testcontainers)\//;

/** One method of each class of emitters that a detector knows. */
const METHODS = [
  ...['waitingCount', 'escapeLiteral', 'getConnection', 'changeUser', 'savepoint', 'startSession'],
  ...['sendCommand', 'extendPubSubListeners', 'MULTI', 'waitUntilReady', 'createConfirmChannel'],
];

export function onFirstDriver(watch: Watch, listener: () => void): void {
  let hasCome = false;
  const noteSign = (): void => {
    if (hasCome) return;
    hasCome = true;
    listener();
  };
  watch.onModule({ test: (file) => !hasCome && PACKAGES.test(file) }, noteSign);
  watch.onEmitterClass({
    matches: (prototype) => !hasCome && METHODS.some((method) => method in prototype),
    instrument: noteSign,
  });
}
