// What the detector knows of Testcontainers 11 and 12. Private fields are read here and nowhere else.

export interface Stoppable {
  stop(): Promise<unknown>;
}

export interface StartedEnvironment {
  down(): Promise<unknown>;
}

/** dockerode's handle of a container or a network. */
interface Handle {
  inspect(): Promise<{ State?: { Running: boolean } }>;
}

export function imageOf(container: object): string {
  const { string } = (container as { imageName: { string: string } }).imageName;
  // An `@` before the last `/` is no digest: it ends a registry's credentials.
  return string.replace(/^.*@(?=.*\/)/, '');
}

/** The reaper and the port forwarder, which Testcontainers starts for itself and shares between processes. */
export const isHelper = (container: object): boolean =>
  (container as { isHelperContainer(): boolean }).isHelperContainer();

export const isReused = (container: object): boolean => (container as { reuse: boolean }).reuse;

/** `withNoRecreate()` is to Compose what `withReuse()` is to a container. */
export const isReusedEnvironment = (environment: object): boolean =>
  (environment as { recreate: boolean }).recreate === false;

export const composeFilesOf = (environment: object): string[] =>
  [(environment as { composeFiles: string | string[] }).composeFiles].flat();

async function isLive(handle: Handle): Promise<boolean> {
  try {
    return (await handle.inspect()).State?.Running !== false;
  } catch (error) {
    if ((error as { statusCode?: number }).statusCode === 404) return false;
    throw error;
  }
}

export const isContainerRunning = (started: object): Promise<boolean> =>
  isLive((started as { container: Handle }).container);

export const doesNetworkExist = (started: object): Promise<boolean> => isLive((started as { network: Handle }).network);

export async function isEnvironmentRunning(started: object): Promise<boolean> {
  const { startedGenericContainers } = started as { startedGenericContainers: Record<string, object> };
  return (await Promise.all(Object.values(startedGenericContainers).map(isContainerRunning))).includes(true);
}
