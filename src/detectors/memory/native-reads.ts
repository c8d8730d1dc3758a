// Node reads some files natively: for fs.openAsBlob() and HTTP/2's respondWithFile(). It keeps those requests for reuse,
// each with a pointer to a file that is gone by then, and a heap snapshot that follows the pointer crashes the process.

let hasReadNatively = false;

export const noteNativeRead = (): void => void (hasReadNatively = true);

export const areSnapshotsUnsafe = (): boolean => hasReadNatively;
