/** Keeps the work in the set for as long as it runs. */
export function track<T>(set: Set<Promise<unknown>>, work: Promise<T>): Promise<T> {
  const finish = (): void => void set.delete(work);
  set.add(work);
  work.then(finish, finish);
  return work;
}
