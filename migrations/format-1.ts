// What format 1 got wrong, told from a database that it wrote. Like a migration, this file is never changed.
import { brotliDecompressSync } from 'node:zlib';

export interface ReindexNeed {
  reindex_reason: string | null;
  rescan_from: number | null;
}

type Query = (sql: string, values?: unknown[]) => Promise<Record<string, unknown>[]>;

const FIRST_MISREAD_SPEC = 133;
const HEADER_OFFSET = 5;

/** Only a block that is this large can hold a runtime's metadata. */
const NEXT_LARGE_BLOCK = `SELECT block_number, answers FROM plaza_internal.kept_blocks
  WHERE block_number > $1 AND octet_length(answers) > 20000 ORDER BY block_number LIMIT 1`;

const MISNAMED_OPENING = `SELECT FROM plaza.treasury_movements movement JOIN plaza.communities community
  ON community.id = community_id AND created_block = block_number WHERE kind = 'UNREPORTED' LIMIT 1`;

export async function reindexNeed(query: Query): Promise<ReindexNeed> {
  const block = await firstMisreadBlock(query);
  if (block !== undefined) {
    const reason =
      `An earlier Plaza misread Kreivo's spec ${FIRST_MISREAD_SPEC} and later, which it holds from block ${block}: ` +
      'refunds, proposals, members and payments are wrong from there on.';
    return { reindex_reason: reason, rescan_from: block };
  }
  const misnamed = await query(MISNAMED_OPENING);
  const reason = "An earlier Plaza took a treasury's opening balance for an UNREPORTED movement.";
  return { reindex_reason: misnamed.length > 0 ? reason : null, rescan_from: null };
}

async function firstMisreadBlock(query: Query): Promise<number | undefined> {
  const isKreivo = await query("SELECT FROM plaza_internal.checkpoint WHERE spec_name = 'kreivo-parachain'");
  if (isKreivo.length === 0) return undefined;
  for (let height = -1; ;) {
    const [block] = await query(NEXT_LARGE_BLOCK, [height]);
    if (!block) return undefined;
    height = block.block_number as number;
    if (specVersionIn(block.answers as Buffer) >= FIRST_MISREAD_SPEC) return height;
  }
}

/** The first block of each runtime keeps its version. Zero for any other block, and for a damaged one. */
function specVersionIn(packed: Buffer): number {
  try {
    const bytes = brotliDecompressSync(packed);
    let offset = HEADER_OFFSET + bytes.readUInt32LE(1);
    const header = JSON.parse(bytes.toString('utf8', HEADER_OFFSET, offset)) as [string, number[]][];
    for (const [question, lengths] of header) {
      if (question === 'runtime') {
        const version = bytes.toString('utf8', offset, offset + (lengths[0] ?? 0));
        return (JSON.parse(version) as { specVersion: number }).specVersion;
      }
      for (const length of lengths) offset += Math.max(length, 0);
    }
    return 0;
  } catch {
    // A reindex reports a damaged block, and asks the node for it.
    return 0;
  }
}
