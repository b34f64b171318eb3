import type { RuntimeVersion } from '../../chain/runtime/runtime.js';
import { cleanText } from '../../chain/values.js';
import { Runtime } from '../../model/entities.js';
import type { RuntimeSupport } from '../../model/warnings.js';
import type { Context } from './context.js';
import { currentIncarnation, type Incarnation } from './incarnations.js';

/** Runs first in each block, so that a database from before runtimes were kept gets its row too. */
export async function upsertRuntime(ctx: Context, support: RuntimeSupport): Promise<void> {
  const { runtime, migrated } = ctx.block;
  for (const earlier of migrated ? await ctx.find(Runtime, {}) : []) {
    if (!hasEnded(earlier)) await ctx.update(Runtime, earlier, { lastBlock: ctx.height - 1 });
  }
  const { id, row } = await runtimeIncarnation(ctx, runtime.version);
  await ctx.update(Runtime, row ?? { id, firstBlock: migrated ? ctx.height : null, ...support }, support);
}

export async function currentRuntime(ctx: Context, version: RuntimeVersion): Promise<Runtime> {
  const { id } = await runtimeIncarnation(ctx, version);
  return ctx.require(Runtime, id);
}

function runtimeIncarnation(ctx: Context, { specName, specVersion }: RuntimeVersion): Promise<Incarnation<Runtime>> {
  return currentIncarnation(ctx, Runtime, `${cleanText(specName)}-${specVersion}`, hasEnded);
}

function hasEnded({ lastBlock }: Runtime): boolean {
  return typeof lastBlock === 'number';
}
