import { createHash } from 'node:crypto';
import DataLoader from 'dataloader';
import {
  type ASTNode,
  execute,
  type ExecutionArgs,
  GraphQLError,
  type GraphQLResolveInfo,
  print,
  visit,
} from 'graphql';
import type { LRUCache } from 'lru-cache';
import { isUnavailable } from '../errors.js';
import type { Limits } from '../limits.js';
import { createContext } from '../request/context.js';
import type { Change, NewBlock } from './change.js';
import { areOnChain } from './cursor.js';
import type { SubscriptionDatabase } from './database.js';

/** The batch had no room for the change. Ask again. */
const LATER = Symbol('later');
/** A fork or a reindex came between reading the change and reading its rows. */
export const GONE = Symbol('gone');

export type Rendering = Buffer | GraphQLError | typeof LATER | typeof GONE;

export const isMessage = (rendering: unknown): rendering is Buffer => rendering instanceof Buffer;

/** The most that a subscriber holds at a time, unless one message alone is larger. */
const BATCH_CHARACTERS = 256_000;
const LONGEST_BATCH = 250;

/**
 * One selection, which turns changes into JSON. A change runs through it once, whoever asks and whatever their filter,
 * and changes that are asked for together share their statements.
 */
export class Renderer {
  /** How many changes fit in a batch, going by the last one. */
  batchSize = LONGEST_BATCH;
  private asked?: { changes: Change[]; renderings: Promise<Rendering[]> };
  private readonly blocks = new WeakMap<NewBlock, Promise<Buffer>>();
  private readonly loader = new DataLoader<Change, { rendering: Rendering }, string>((all) => this.load(all), {
    cacheKeyFn: (change) => this.keyOf(change),
  });

  constructor(
    private readonly key: string,
    private readonly operation: ExecutionArgs,
    private readonly messages: LRUCache<string, Buffer>,
    private readonly database: SubscriptionDatabase,
    private readonly limits: Limits,
  ) {}

  render(changes: Change[]): Promise<Rendering[]> {
    // Subscribers that have caught up ask for the same run, one after the other.
    const { asked } = this;
    if (asked?.changes.length === changes.length && asked.changes.every((change, index) => change === changes[index]))
      return asked.renderings;
    const renderings = this.findOrMake(changes).finally(() => {
      this.asked = undefined;
    });
    this.asked = { changes, renderings };
    return renderings;
  }

  renderBlock(block: NewBlock): Promise<Buffer> {
    const message = this.blocks.get(block) ?? this.executeOn(block);
    this.blocks.set(block, message);
    return message;
  }

  private executeOn(rootValue: NewBlock): Promise<Buffer> {
    return this.database.read(async (snapshot) => {
      const contextValue = createContext(snapshot, this.database.logger, this.limits);
      const result = await execute({ ...this.operation, contextValue, rootValue });
      if (result.errors?.[0]) throw result.errors[0];
      return Buffer.from(JSON.stringify(result));
    }, this.limits);
  }

  private async findOrMake(changes: Change[]): Promise<Rendering[]> {
    const known = changes.map((change) => this.messages.get(this.keyOf(change)));
    if (known.every(isMessage)) return known;
    return Promise.all(
      changes.map(async (change, index) => known[index] ?? (await this.loader.load(change)).rendering),
    );
  }

  /** A cursor holds its block's hash, so what it stands for never changes. */
  private keyOf({ kind, blockNumber, cursor }: Change): string {
    return `${this.key} ${kind} ${blockNumber} ${cursor}`;
  }

  private async load(changes: readonly Change[]): Promise<{ rendering: Rendering }[]> {
    const renderings = await this.renderFirst(changes.slice(0, this.batchSize));
    return changes.map((change, index) => {
      const rendering = renderings[index] ?? LATER;
      if (isMessage(rendering)) this.messages.set(this.keyOf(change), rendering);
      this.loader.clear(change);
      return { rendering };
    });
  }

  /** The limits are for one message, so a batch that exceeds them is cut until it fits or its first is to blame. */
  private async renderFirst(changes: Change[]): Promise<Rendering[]> {
    const renderings = await this.renderAll(changes).catch((error: unknown) => {
      if (error instanceof GraphQLError) return changes.map(() => error);
      throw error;
    });
    const isFailed = renderings.some((each) => each instanceof GraphQLError && !isUnavailable(each));
    if (changes.length > 1 && isFailed) {
      this.batchSize = Math.ceil(changes.length / 4);
      return this.renderFirst(changes.slice(0, this.batchSize));
    }
    const longest = Math.max(...renderings.map((each) => (isMessage(each) ? each.length : 1)));
    const fitting = Math.max(1, Math.floor(BATCH_CHARACTERS / longest));
    this.batchSize = Math.min(fitting, 2 * this.batchSize, LONGEST_BATCH);
    return renderings;
  }

  private renderAll(changes: Change[]): Promise<Rendering[]> {
    const characters = Math.min(this.limits.characters, changes.length > 1 ? BATCH_CHARACTERS : Infinity);
    return this.database.read(async (snapshot) => {
      const contextValue = createContext(snapshot, this.database.logger, { ...this.limits, characters });
      const results = await Promise.all(
        changes.map(async (rootValue) => execute({ ...this.operation, contextValue, rootValue })),
      );
      const positions = changes.map(({ position }) => position);
      if (snapshot.hasRead && !(await areOnChain(positions, snapshot))) return changes.map(() => GONE);
      return results.map((result) => result.errors?.[0] ?? Buffer.from(JSON.stringify(result)));
    }, this.limits);
  }
}

/**
 * Equal for subscriptions that make the same message of the same change. The root field's arguments are left out: they
 * only choose the changes.
 */
export function selectionKey(info: GraphQLResolveInfo, variables: Record<string, unknown>): string {
  const parts = new Set<ASTNode>(info.fieldNodes.map((field) => ({ ...field, arguments: [] })));
  const values: Record<string, unknown> = {};
  const add = (node: ASTNode | undefined): void => void (node && parts.add(node));
  for (const part of parts) {
    visit(part, {
      FragmentSpread: ({ name }) => add(info.fragments[name.value]),
      Variable({ name }) {
        values[name.value] = variables[name.value];
        add(info.operation.variableDefinitions?.find(({ variable }) => variable.name.value === name.value));
      },
    });
  }
  return createHash('sha256')
    .update(JSON.stringify([[...parts].map(print), values]))
    .digest('base64url');
}
