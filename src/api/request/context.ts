import type { GraphQLError, ResponsePath } from 'graphql';
import type { Logger } from '../../report/logger.js';
import type { Limits } from '../limits.js';
import type { Snapshot } from '../sql/snapshot.js';
import { Budget } from './budget.js';
import { Reader } from './reader.js';

/** Lives for one HTTP request, so the operations of a batch share a snapshot and a budget. */
export interface Context {
  snapshot: Snapshot;
  limits: Limits;
  budget: Budget;
  reader: Reader;
  logger: Logger;
  /** The first failure below each root field. */
  failures: Map<ResponsePath, GraphQLError>;
}

export function createContext(snapshot: Snapshot, logger: Logger, limits: Limits): Context {
  const budget = new Budget(limits);
  return { snapshot, limits, budget, reader: new Reader(snapshot, budget), logger, failures: new Map() };
}
