import type { Probe } from '../toolkit/watch.js';
import { amqplib } from './amqplib/amqplib.probe.js';
import { grpcServers } from './grpc-servers.probe.js';
import { grpc } from './grpc-clients.probe.js';
import { mongodb } from './mongodb.probe.js';
import { mqtt } from './mqtt.probe.js';
import { nats } from './nats.probe.js';

export const clientProbes: readonly Probe[] = [mongodb, grpc, grpcServers, amqplib, mqtt, nats];
