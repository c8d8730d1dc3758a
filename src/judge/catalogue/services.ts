import type { Idiom } from './idiom.js';

const CLOSE_NEST_APP = 'Call await app.close(), or await moduleRef.close() on a testing module.';
const CLOSE_APPS_SERVER = 'Keep the server that app.listen() returns, and call server.close().';
const CLOSE_LOGGER = 'Call logger.close().';
const DISCONNECT = 'Call socket.disconnect() on the client.';
const AWS_SDK = ['@smithy/*', '@aws-sdk/*'];

export const SERVICES: readonly Idiom[] = [
  // NestJS, before the libraries that it wraps
  {
    package: '@nestjs/schedule',
    kind: 'timer',
    form: 'interval',
    what: 'an @Interval() job',
    fix: CLOSE_NEST_APP,
    isHousekeeping: false,
  },
  {
    package: '@nestjs/schedule',
    kind: 'timer',
    in: /mountTimeouts/,
    what: 'a @Timeout() job',
    fix: CLOSE_NEST_APP,
    isHousekeeping: false,
  },
  {
    package: '@nestjs/schedule',
    through: ['cron'],
    kind: 'timer',
    what: 'a @Cron() job',
    fix: CLOSE_NEST_APP,
    isHousekeeping: false,
  },
  {
    package: '@nestjs/core',
    through: ['@nestjs/platform-*'],
    kind: 'server',
    what: 'a listening Nest application',
    fix: 'Call await app.close().',
  },
  {
    package: '@nestjs/core',
    kind: 'listener',
    event: /^SIG/,
    what: "an application's shutdown hook",
    fix: 'Call await app.close().',
  },

  // Schedulers and queues
  {
    package: 'node-cron',
    kind: 'timer',
    what: 'a scheduled task',
    fix: 'Call task.stop(), or task.destroy().',
    isHousekeeping: false,
  },
  {
    package: 'cron',
    kind: 'timer',
    what: 'a running cron job',
    fix: 'Call job.stop().',
    isHousekeeping: false,
  },
  {
    package: 'croner',
    kind: 'timer',
    what: 'a scheduled job',
    fix: 'Call job.stop().',
  },
  {
    package: 'node-schedule',
    through: ['long-timeout'],
    kind: 'timer',
    what: 'a scheduled job',
    fix: 'Call job.cancel(), or await schedule.gracefulShutdown() for all jobs.',
  },
  {
    package: 'p-queue',
    kind: 'timer',
    what: "a rate-limited queue's wait for its next turn",
    // Neither clear() nor pause() stops the timer.
    fix: 'Give the queue a short interval in tests, and await queue.onIdle().',
  },
  {
    package: 'bottleneck',
    kind: 'timer',
    what: "a limiter's unfinished job",
    fix: 'Await the job, or call await limiter.stop(), which rejects the jobs that wait.',
    isHousekeeping: false,
  },
  {
    package: 'p-retry',
    through: ['retry'],
    kind: 'timer',
    what: 'the wait before another attempt',
    fix: "Await pRetry(), or pass it an AbortController's signal and call controller.abort().",
    isHousekeeping: false,
  },
  {
    package: 'sqs-consumer',
    kind: 'timer',
    what: 'a polling consumer',
    fix: 'Call consumer.stop({ abort: true }).',
    isHousekeeping: false,
  },

  // Loggers and telemetry
  {
    package: 'winston-daily-rotate-file',
    through: ['file-stream-rotator'],
    kind: 'descriptor',
    what: 'a rotating log file',
    fix: CLOSE_LOGGER,
  },
  { package: 'winston', kind: 'descriptor', what: "a File transport's log file", fix: CLOSE_LOGGER },
  {
    package: 'winston',
    kind: 'listener',
    event: /^(uncaughtException|unhandledRejection)$/,
    what: "a logger's handler of uncaught errors",
    fix: CLOSE_LOGGER,
  },
  {
    package: 'pino',
    through: ['sonic-boom'],
    kind: 'descriptor',
    what: "a destination's log file",
    fix: 'Keep what pino.destination() returns, and call destination.end().',
  },
  {
    package: 'log4js',
    through: ['streamroller'],
    kind: 'descriptor',
    what: "an appender's log file",
    fix: 'Call await new Promise((resolve) => log4js.shutdown(resolve)).',
  },
  {
    package: 'posthog-node',
    kind: 'timer',
    in: /loadFeatureFlags/,
    what: 'the poller of feature flags',
    fix: 'Call await posthog.shutdown().',
  },

  // Servers
  { package: 'express', kind: 'server', what: 'a listening Express app', fix: CLOSE_APPS_SERVER },
  { package: 'koa', kind: 'server', what: 'a listening Koa app', fix: CLOSE_APPS_SERVER },
  { package: 'fastify', kind: 'server', what: 'a listening Fastify app', fix: 'Call await app.close().' },
  {
    package: '@hapi/hapi',
    // It samples the load for as long as the server runs.
    through: ['@hapi/heavy'],
    kind: ['server', 'timer'],
    in: /start|listen/,
    what: 'a started hapi server',
    fix: 'Call await server.stop().',
  },
  { package: 'socket.io', kind: 'server', what: 'a listening Socket.IO server', fix: 'Call await io.close().' },
  {
    package: 'engine.io',
    kind: 'timer',
    in: /schedulePing|resetPingTimeout/,
    what: "a Socket.IO server's heartbeat for one client",
    fix: DISCONNECT,
    isHousekeeping: true,
  },
  {
    package: 'socket.io-client',
    kind: 'timer',
    in: /reconnect/,
    what: 'a socket that waits to reconnect',
    fix: DISCONNECT,
    isHousekeeping: false,
  },
  {
    // It upgrades and polls with no function of socket.io-client on the stack.
    package: 'engine.io-client',
    through: ['ws', 'xmlhttprequest-ssl', 'socket.io-client', '@socket.io/*'],
    kind: ['socket', 'request', 'timer'],
    what: 'a connected Socket.IO client',
    fix: DISCONNECT,
    isHousekeeping: false,
  },
  { package: 'ws', kind: 'server', what: 'a listening WebSocketServer', fix: 'Call wss.close().' },

  // Cloud SDKs. The package of a service, such as @aws-sdk/client-s3, is not on the stack of its requests.
  {
    package: '@smithy/node-http-handler',
    through: AWS_SDK,
    kind: 'request',
    form: 'unread response',
    what: 'the unread Body of an AWS SDK response',
    fix: 'Call await response.Body.transformToByteArray(), or response.Body.destroy().',
  },
  {
    package: '@smithy/node-http-handler',
    through: AWS_SDK,
    kind: ['request', 'timer'],
    what: 'an unfinished AWS SDK command',
    fix: 'Await client.send(), or pass it { abortSignal } and abort that. With sqs-consumer, call consumer.stop({ abort: true }).',
  },
  {
    package: '@typespec/ts-http-runtime',
    through: ['@azure/*'],
    kind: 'request',
    form: 'unread response',
    what: 'the unread body of an Azure SDK response',
    fix: 'Read response.readableStreamBody to its end, or call response.readableStreamBody.destroy().',
  },

  // Watchers
  { package: 'chokidar', kind: 'watcher', what: 'a chokidar watcher', fix: 'Call await watcher.close().' },
  { package: 'watchpack', kind: 'watcher', what: 'a Watchpack watcher', fix: 'Call watchpack.close().' },

  // Others
  {
    package: 'piscina',
    kind: ['worker', 'port'],
    what: 'a worker pool that is still busy',
    fix: 'Await pool.run(), or call await pool.destroy(), which rejects the tasks that are left.',
  },
  {
    package: 'nodemailer',
    kind: 'socket',
    what: 'an SMTP connection',
    fix: 'Await sendMail(), and call transporter.close().',
  },
];
