// Opens nothing. It tells the check of memory which WebAssembly memories are a package's.
import { noteWasmMemory, type WasmMemory } from './wasm-memories.js';
import type { Detector } from '../toolkit/detector.js';

interface Instance {
  exports: Record<string, unknown>;
}

export default {
  name: 'WebAssembly',
  kind: 'heap',
  only: 'tests',
  install(watch) {
    function findCallingPackageFile(): string | undefined {
      const [caller] = watch.capture(8).frames;
      return caller?.source === 'package' ? caller.file : undefined;
    }

    function note(values: unknown[], file: string | undefined): void {
      if (file === undefined) return;
      // Each realm has a class of its own.
      for (const value of values)
        if (Object.prototype.toString.call(value) === '[object WebAssembly.Memory]')
          noteWasmMemory(value as WasmMemory, file);
    }

    const noteStarted = watch.guard((started: Instance | { instance: Instance }, file: string) =>
      note(Object.values(('instance' in started ? started.instance : started).exports), file),
    );

    watch.on('realm', (realm) => {
      // Absent under --jitless.
      const wasm = (realm as { WebAssembly?: object }).WebAssembly;
      if (!wasm) return;
      watch.afterNew(wasm, 'Memory', (memory) => note([memory], findCallingPackageFile()));
      watch.afterNew<Instance>(wasm, 'Instance', ({ exports }) =>
        note(Object.values(exports), findCallingPackageFile()),
      );
      for (const method of ['instantiate', 'instantiateStreaming'].filter((name) => name in wasm))
        watch.around(wasm, method, (proceed) => {
          const file = findCallingPackageFile();
          const starting = proceed() as Promise<Instance>;
          return file === undefined ? starting : starting.then((started) => (noteStarted(started, file), started));
        });
    });
  },
} satisfies Detector;
