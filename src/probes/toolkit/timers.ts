/** The user has no handle to clear. */
export const fixThroughLibrary = (isInterval: boolean): string =>
  `Await this call, or stop what it started. The library has to call ${isInterval ? 'clearInterval' : 'clearTimeout'}().`;
