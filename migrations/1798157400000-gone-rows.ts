import { brotliDecompressSync } from 'node:zlib';
import type { MigrationInterface, QueryRunner } from 'typeorm';

const HEADER_OFFSET = 5;

const STATEMENTS = [
  `ALTER TABLE "plaza"."payments" ADD "gone_block" integer`,
  `ALTER TABLE "plaza_history"."payments" ADD "gone_block" integer`,
];

/** The tables that an earlier Plaza only added to at an upgrade. */
const UNRECONCILED = ['communities', 'proposals', 'votes', 'payments', 'orders'];
const FIRST_BLOCKS = UNRECONCILED.flatMap((table) =>
  ['plaza', 'plaza_history'].map((schema) => `(SELECT min(_block) FROM ${schema}.${table})`),
);

/** Only a block that is this large can hold a runtime's metadata. */
const NEXT_LARGE_BLOCK = `SELECT block_number AS height, answers FROM plaza_internal.kept_blocks
  WHERE block_number > $1 AND octet_length(answers) > 20000 ORDER BY block_number LIMIT 1`;

export class GoneRows1798157400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const statement of STATEMENTS) await runner.query(statement);
    const upgrade = await firstUpgradeWithRows(runner);
    if (upgrade === undefined) return;
    const reason =
      `An earlier Plaza did not look for communities, proposals, votes, payments or orders ` +
      `that the runtime upgrade at block ${upgrade}, or a later one, changed or removed.`;
    await runner.query('UPDATE plaza_internal.checkpoint SET reindex_reason = coalesce(reindex_reason, $1)', [reason]);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations only go forward. Restore a backup instead.'));
  }
}

async function firstUpgradeWithRows(runner: QueryRunner): Promise<number | undefined> {
  const [first] = (await runner.query(`SELECT least(${FIRST_BLOCKS.join(', ')}) AS height`)) as {
    height: number | null;
  }[];
  let height = first?.height;
  while (typeof height === 'number') {
    const [block] = (await runner.query(NEXT_LARGE_BLOCK, [height])) as { height: number; answers: Buffer }[];
    if (block && holdsRuntime(block.answers)) return block.height;
    height = block?.height;
  }
  return undefined;
}

/** The first block of each runtime is cached with its metadata. */
function holdsRuntime(packed: Buffer): boolean {
  try {
    const bytes = brotliDecompressSync(packed);
    const header = bytes.toString('utf8', HEADER_OFFSET, HEADER_OFFSET + bytes.readUInt32LE(1));
    return (JSON.parse(header) as [question: string][]).some(([question]) => question === 'runtime');
  } catch {
    // A reindex reports a damaged block, and asks the node for it.
    return false;
  }
}
