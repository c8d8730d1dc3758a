// Streams that libraries keep for the whole application, though their type is a plain Observable.

/** With no member, the service is itself the stream. */
const STREAMS: { module: string; service: string; member?: string }[] = [
  { module: '@angular/router', service: 'Router', member: 'events' },
  { module: '@angular/cdk/layout', service: 'BreakpointObserver', member: 'observe' },
  { module: '@ngrx/store', service: 'Store' },
  { module: '@ngrx/store', service: 'Store', member: 'select' },
  { module: '@ngrx/effects', service: 'Actions' },
  { module: '@ngxs/store', service: 'Store', member: 'select' },
];

export const isLibraryStream = (module: string, service: string | undefined, member: string | undefined): boolean =>
  STREAMS.some((row) => row.module === module && row.service === service && row.member === member);

/** An AsyncSubject is not among them, since it emits only as it completes. */
export const isSubjectClass = (name: string | undefined): boolean =>
  /^((Behavior|Replay)?Subject|EventEmitter)$/.test(name ?? '');
