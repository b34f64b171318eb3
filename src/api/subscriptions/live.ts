import type { GraphQLSchema } from 'graphql';
import type { Logger } from '../../report/logger.js';
import type { Apollo } from '../apollo.js';
import type { Catalog } from '../catalog.js';
import type { Limits } from '../limits.js';
import type { Context } from '../request/context.js';
import type { LiveCounts } from './connection.js';
import { Hub } from './hub.js';
import { Operations } from './operations.js';
import { Sockets } from './sockets.js';
import { DEFAULT_TUNING } from './tuning.js';
import type { Tuning } from './tuning.js';

export interface LiveOptions {
  schema: GraphQLSchema;
  catalog: Catalog;
  databaseUrl: string;
  apollo: Apollo;
  /** For queries. Subscriptions have connections of their own. */
  newContext: () => Context;
  logger: Logger;
  limits: Limits;
  paths: readonly string[];
  corsOrigins: readonly string[];
  tuning?: Partial<Tuning>;
}

export interface Live {
  sockets: Sockets;
  counts: Readonly<LiveCounts>;
  close(): Promise<void>;
}

/** GraphQL over WebSockets. */
export function createLive(options: LiveOptions): Live {
  const { schema, catalog, databaseUrl, apollo, newContext, logger, limits } = options;
  const tuning = { ...DEFAULT_TUNING, ...options.tuning };
  const hub = new Hub(databaseUrl, catalog, logger, limits, tuning);
  const operations = new Operations(schema, apollo, newContext, hub, logger);
  const counts = { connections: 0, subscriptions: 0, slowCloses: 0 };
  const sockets = new Sockets({ operations, limits, tuning, counts }, options.paths, options.corsOrigins);
  return {
    sockets,
    counts,
    close() {
      sockets.close();
      return hub.database.close();
    },
  };
}
