import { GraphQLBoolean, type GraphQLFieldConfigArgumentMap, GraphQLString } from 'graphql';
import { BLOCK_TIMES_TABLE, type CheckpointRow } from '../../model/tables.js';
import { badInput, unavailable } from '../errors.js';
import { checkDayExists, parseTime } from '../input/time.js';
import type { Snapshot } from '../sql/snapshot.js';

/** A block to read at. Undefined stands for the last one indexed, which needs no history. */
export type Height = number | undefined;

export interface MomentArguments {
  blockHeight?: string | null;
  timestamp?: string | null;
  finalized?: boolean | null;
}

export const MOMENT_ARGUMENTS: GraphQLFieldConfigArgumentMap = {
  blockHeight: { type: GraphQLString, description: 'Read this field, and all below it, as of this block.' },
  timestamp: { type: GraphQLString, description: 'The same, as of a time: ISO 8601, or milliseconds since 1970.' },
  finalized: { type: GraphQLBoolean, description: 'The same, as of the last final block, which no fork undoes.' },
};

/** What SubQuery's clients send for "now". */
const LATEST = '9223372036854775807';
/** An index that is fewer blocks than this from its target is following the chain, not catching up. */
const FOLLOWING_BLOCKS = 100;

export function namesMoment({ blockHeight, timestamp, finalized }: MomentArguments): boolean {
  return typeof (blockHeight ?? timestamp) === 'string' || finalized === true;
}

/** Refuses a moment that the index does not cover, because its answer would look like the chain's. */
export async function heightOf(moment: MomentArguments, snapshot: Snapshot): Promise<Height> {
  const named = await namedHeight(moment, snapshot);
  if (named === undefined && !moment.finalized) return undefined;
  const checkpoint = await indexedRange(snapshot);
  const height = moment.finalized ? finalBlock(checkpoint, named) : named;
  return height === checkpoint.height ? undefined : height;
}

async function namedHeight({ blockHeight, timestamp }: MomentArguments, snapshot: Snapshot): Promise<Height> {
  if (typeof blockHeight === 'string' && typeof timestamp === 'string') {
    throw badInput('Give "blockHeight" or "timestamp", not both.');
  }
  const text = blockHeight ?? timestamp ?? LATEST;
  if (text === LATEST) return undefined;
  const moment = typeof blockHeight === 'string' ? parseHeight(text) : parseTimestamp(text);
  const checkpoint = await indexedRange(snapshot);
  const height = moment instanceof Date ? await blockAt(moment, checkpoint, snapshot) : moment;
  checkIndexed(height, checkpoint);
  return height;
}

/** The block asked for if it is final, or with none the last that is. */
export function finalBlock(checkpoint: CheckpointRow, asked?: number): number {
  const final = checkpoint.finalized_height;
  if (final < checkpoint.start_height) throw unavailable('No indexed block is final yet. Try again shortly.');
  if (asked !== undefined && asked > final)
    throw badInput(`Block ${asked} is not final yet. The index is final up to ${final}.`);
  return asked ?? final;
}

export async function indexedRange(snapshot: Snapshot): Promise<CheckpointRow> {
  const checkpoint = await snapshot.checkpoint();
  if (!checkpoint) throw unavailable('No block is indexed yet. Try again shortly.');
  return checkpoint;
}

export function checkIndexed(block: number, { start_height: start, height }: CheckpointRow): void {
  if (block < start) throw badInput(`Block ${block} is before the start of the index. It holds ${start} to ${height}.`);
  if (block > height) throw badInput(`Block ${block} is not indexed yet. The index holds ${start} to ${height}.`);
}

function parseHeight(text: string): number {
  if (/^\d{1,19}$/.test(text)) return Number(text);
  throw badInput('"blockHeight" must be a block number in a string, such as "120".');
}

function parseTimestamp(text: string): Date {
  const time = parseTime(/^\d{1,15}$/.test(text) ? new Date(Number(text)).toISOString() : text);
  if (time) return time;
  checkDayExists(text);
  throw badInput('"timestamp" must be milliseconds since 1970, or a time such as "2024-05-01T12:00:00Z".');
}

/** The last block up to this time. Of those that format 1 indexed, the last that changed anything, which has its state. */
async function blockAt(time: Date, checkpoint: CheckpointRow, snapshot: Snapshot): Promise<number> {
  const text = `SELECT last_block AS block, timestamp,
      first_block = (SELECT max(first_block) FROM ${BLOCK_TIMES_TABLE}) AS newest
    FROM ${BLOCK_TIMES_TABLE} WHERE timestamp <= $1 ORDER BY timestamp DESC, first_block DESC LIMIT 1`;
  const when = time.toISOString();
  const [found] = await snapshot.query<{ block: number; newest: boolean; timestamp: Date }>(() => ({
    text,
    values: [when],
  }));
  if (!found || found.block < checkpoint.start_height)
    throw badInput(`${when} is before the start of the index. ${await firstTimeAdvice(checkpoint, snapshot)}`);
  const mayFollow = time > checkpoint.updated_at || checkpoint.target_height - checkpoint.height >= FOLLOWING_BLOCKS;
  if (found.newest && time > found.timestamp && mayFollow) {
    const last = `The last time indexed is ${found.timestamp.toISOString()}.`;
    throw badInput(`${when} is not indexed yet. ${last} Leave "timestamp" out for the present.`);
  }
  return found.block;
}

async function firstTimeAdvice({ start_height: start }: CheckpointRow, snapshot: Snapshot): Promise<string> {
  const text = `SELECT timestamp FROM ${BLOCK_TIMES_TABLE} WHERE last_block >= $1 ORDER BY first_block LIMIT 1`;
  const [first] = await snapshot.query<{ timestamp: Date }>(() => ({ text, values: [start] }));
  return first ? `The first valid time is ${first.timestamp.toISOString()}.` : 'It holds no time yet.';
}
