/** What has passed between this process and one node. */
export interface Traffic {
  calls: number;
  messages: number;
  characters: number;
  /** The sum of the times that messages took. */
  seconds: number;
  refusals: Record<'busy' | 'size' | 'pruned' | 'missing' | 'other', number>;
}

export interface EndpointStatus extends Traffic {
  /** Safe to show. */
  name: string;
  isUp: boolean;
  isInUse: boolean;
  /** Connections that were lost or could not be made. */
  failures: number;
  batchSize: number;
  concurrency: number;
}
