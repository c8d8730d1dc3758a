import type { Probe } from '../watch.js';
import { amqplib } from './amqplib.js';
import { grpcServers } from './grpc-servers.js';
import { grpc } from './grpc.js';
import { mongodb } from './mongodb.js';
import { mqtt } from './mqtt.js';
import { nats } from './nats.js';

export const clientProbes: readonly Probe[] = [mongodb, grpc, grpcServers, amqplib, mqtt, nats];
