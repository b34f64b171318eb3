import type pg from 'pg';
import type { Entity } from '../model/types.js';
import { FEED_PART_ENTRIES, writeRows } from './commit.js';
import { taskQueue, writeFailure } from './connection.js';
import { copy, copyText } from './copy.js';
import { type BlockStamp, type Change, columnList } from './rows.js';
import type { TableSet } from './table-set.js';

export interface BlockTransactionOptions {
  client: pg.Client;
  tables: TableSet;
  signal: AbortSignal;
  /** Commits the blocks before this one. */
  commitEarlier: () => Promise<void>;
}

/**
 * The transaction of a block that does not fit in memory. It begins at its first use, so an ordinary block has none.
 * Rows go straight to their tables, and each write is logged, so that `finish` can work out the block's net changes.
 * The log and the marks are tables that live only inside the transaction. They are not temporary ones, for which
 * Plaza's user would need another privilege.
 */
export class BlockTransaction {
  isOpen = false;
  private hasEnded = false;
  private readonly queue = taskQueue();
  private begun: Promise<void> | undefined;
  private loggedChanges = 0;
  /** The entities in which the block has replaced or removed an older row. */
  private readonly superseding = new Set<Entity>();
  /** The number under which an entity's marks are stored, until they are compared. */
  private readonly markSets = new Map<Entity, number>();
  private markSetCount = 0;

  constructor(
    private readonly block: BlockStamp,
    private readonly options: BlockTransactionOptions,
  ) {}

  private get log(): string {
    return `${this.options.tables.schema}.block_writes`;
  }

  private get marks(): string {
    return `${this.options.tables.schema}.block_marks`;
  }

  /** Runs the tasks one at a time, inside the transaction. */
  run<T>(task: (client: pg.Client, tables: TableSet) => Promise<T>): Promise<T> {
    const { client, tables, signal } = this.options;
    if (this.hasEnded) return Promise.reject(new Error(`block ${this.block.height} has ended`));
    this.isOpen = true;
    return this.queue(async () => {
      signal.throwIfAborted();
      this.begun ??= this.begin();
      await this.begun;
      return task(client, tables).catch((error: unknown) => this.fail(error));
    });
  }

  write(changes: Change[]): Promise<void> {
    return this.run(async (client, tables) => {
      await writeRows(client, tables, changes);
      await copy(client, `${this.log} (position, entity, id, old_block, growth)`, changes, (c) => this.logLine(c));
    });
  }

  async analyze(entity: Entity): Promise<void> {
    await this.run((client, tables) => client.query(`ANALYZE ${tables.current(entity)}`));
  }

  mark(entity: Entity, ids: string[]): Promise<void> {
    const markSet = this.markSetOf(entity);
    return this.run((client) => copy(client, this.marks, ids, (id) => `${markSet}\t${copyText(id)}\n`));
  }

  /** The ids that the entity's table has now and its marks lack, in order. Later marks start a new set. */
  async *unmarkedIds(entity: Entity, pageSize: number): AsyncGenerator<string[]> {
    const markSet = this.markSetOf(entity);
    this.markSets.delete(entity);
    const cursor = `unmarked_${markSet}`;
    await this.run((client, tables) =>
      client.query(`DECLARE ${cursor} NO SCROLL CURSOR FOR SELECT id FROM ${tables.current(entity)}
        EXCEPT SELECT id FROM ${this.marks} WHERE mark_set = ${markSet} ORDER BY id`),
    );
    for (;;) {
      const { rows } = await this.run((client) => client.query<{ id: string }>(`FETCH ${pageSize} FROM ${cursor}`));
      if (rows.length > 0) yield rows.map(({ id }) => id);
      if (rows.length < pageSize) return;
    }
  }

  /**
   * Leaves the tables and the feed as if each row had been written once, and the transaction ready for its commit.
   * Returns the entities in which some row got its old version back.
   */
  finish(): Promise<Entity[]> {
    const finished = this.run(async (client) => {
      const restored: Entity[] = [];
      for (const entity of this.superseding) if (await this.restoreUnchanged(entity)) restored.push(entity);
      await this.writeFeed();
      await client.query(`CLOSE ALL; DROP TABLE ${this.log}, ${this.marks}`);
      return restored;
    });
    this.hasEnded = true;
    return finished;
  }

  async rollBack(): Promise<void> {
    this.hasEnded = true;
    if (!this.isOpen) return;
    // This fails only with the connection, whose loss rolls back as well.
    await this.queue(() => this.options.client.query('ROLLBACK')).catch(() => undefined);
  }

  private async begin(): Promise<void> {
    await this.options.commitEarlier();
    // The transaction is idle whenever the mappings wait for the node.
    const statements = `BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL jit = off;
      CREATE UNLOGGED TABLE ${this.marks} (mark_set integer, id text COLLATE "C");
      CREATE UNLOGGED TABLE ${this.log} (position bigint, entity text COLLATE "C", id text COLLATE "C",
        old_block integer, growth integer, is_unchanged boolean DEFAULT false)`;
    await this.options.client.query(statements).catch((error: unknown) => this.fail(error));
  }

  private fail(error: unknown): never {
    throw writeFailure(`block ${this.block.height}`, error);
  }

  private markSetOf(entity: Entity): number {
    const markSet = this.markSets.get(entity) ?? this.markSetCount++;
    this.markSets.set(entity, markSet);
    return markSet;
  }

  /** Only a row's first write has an `old_block`. Its `growth` is 1 for an insert, and -1 for a removal. */
  private logLine({ entity, id, before, after }: Change): string {
    const supersedes = before.row !== undefined && before.block < after.block;
    if (supersedes) this.superseding.add(entity);
    const oldBlock = supersedes ? before.block : '\\N';
    const growth = Number(after.row !== undefined) - Number(before.row !== undefined);
    return `${this.loggedChanges++}\t${entity.name}\t${copyText(id)}\t${oldBlock}\t${growth}\n`;
  }

  /** A row that ends the block as it began it keeps its old version. Returns whether there was one. */
  private async restoreUnchanged(entity: Entity): Promise<boolean> {
    const { client, tables } = this.options;
    const current = tables.current(entity);
    const history = tables.history(entity);
    const columns = columnList(entity);
    // Subqueries, since a join would be planned from statistics that know nothing of this block.
    const { rowCount } = await client.query(
      `WITH unchanged AS (
        UPDATE ${this.log} log SET is_unchanged = true
        WHERE entity = $1 AND old_block IS NOT NULL
          AND (SELECT ROW(${columns}) FROM ${history} WHERE id = log.id AND _block = log.old_block)
            = (SELECT ROW(${columns}) FROM ${current} WHERE id = log.id)
        RETURNING id, old_block
      ), revived AS (
        DELETE FROM ${history} old USING unchanged WHERE old.id = unchanged.id AND old._block = unchanged.old_block
      )
      UPDATE ${current} new SET _block = unchanged.old_block FROM unchanged WHERE new.id = unchanged.id`,
      [entity.name],
    );
    return rowCount !== 0;
  }

  private async writeFeed(): Promise<void> {
    const { client, tables } = this.options;
    const { height, hash, timestamp } = this.block;
    await client.query(
      `INSERT INTO ${tables.feed} (block_number, part, hash, timestamp, changes)
      SELECT $1, part, $2, $3, array_to_json(array_agg(entry ORDER BY position)) FROM (
        SELECT min(position) AS position,
          (row_number() OVER (ORDER BY min(position)) - 1) / ${FEED_PART_ENTRIES} AS part,
          ARRAY[entity, id, CASE sum(growth) WHEN 1 THEN 'INSERT' WHEN -1 THEN 'DELETE' ELSE 'UPDATE' END] AS entry
        FROM ${this.log} GROUP BY entity, id
        HAVING NOT bool_or(is_unchanged) AND (sum(growth) <> 0 OR count(old_block) > 0)
      ) entries GROUP BY part`,
      [height, hash, timestamp.toISOString()],
    );
  }
}
