import type { Block } from '../../chain/block.js';
import type { RuntimeVersion } from '../../chain/runtime/runtime.js';
import { cleanText } from '../../chain/values.js';
import { Runtime } from '../../model/entities.js';
import type { RuntimeSupport } from '../../model/warnings.js';
import type { Context } from './context.js';
import { currentLife } from './generations.js';
import type { Life } from './generations.js';

/** Runs first in each block, so that a database from before runtimes were kept gets its row too. */
export async function runtimeFound(ctx: Context, { runtime, migrated }: Block, support: RuntimeSupport): Promise<void> {
  for (const earlier of migrated ? await ctx.find(Runtime, {}) : []) {
    if (!hasEnded(earlier)) await ctx.update(Runtime, earlier, { lastBlock: ctx.height - 1 });
  }
  const { id, row } = await runtimeLife(ctx, runtime.version);
  await ctx.update(Runtime, row ?? { id, firstBlock: migrated ? ctx.height : null, ...support }, support);
}

export async function currentRuntime(ctx: Context, version: RuntimeVersion): Promise<Runtime> {
  const { id } = await runtimeLife(ctx, version);
  return ctx.require(Runtime, id);
}

function runtimeLife(ctx: Context, { specName, specVersion }: RuntimeVersion): Promise<Life<Runtime>> {
  return currentLife(ctx, Runtime, `${cleanText(specName)}-${specVersion}`, hasEnded);
}

function hasEnded({ lastBlock }: Runtime): boolean {
  return typeof lastBlock === 'number';
}
