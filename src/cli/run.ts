import type { Flags } from './flags.js';
import type { Output } from '../app/output.js';
import { type Outcome, Session } from '../app/session.js';
import { resolveSettings, type Settings } from '../app/settings.js';
import type { Command } from './commands.js';

type Runner = (settings: Settings, session: Session) => Promise<Outcome>;

// Each loads when needed, so a mistake in the settings is reported at once.
const RUNNERS: Record<Command, () => Promise<{ run: Runner }>> = {
  start: () => import('./commands/start.js'),
  index: () => import('./commands/start.js'),
  serve: () => import('./commands/start.js'),
  reindex: () => import('./commands/reindex.js'),
  init: () => import('./commands/init.js'),
  status: () => import('./commands/status.js'),
  verify: () => import('./commands/verify.js'),
  export: () => import('./commands/export.js'),
  record: () => import('./commands/record.js'),
  replay: () => import('./commands/replay.js'),
};

export async function runCommand(
  flags: Flags,
  { output, signal }: { output: Output; signal: AbortSignal },
): Promise<Outcome> {
  const settings = resolveSettings(flags, output.logger);
  const session = new Session(output, signal);
  try {
    const { run } = await RUNNERS[settings.command]();
    return await run(settings, session);
  } catch (error) {
    if (session.isStop(error)) return 'cut short';
    throw error;
  } finally {
    await session.close();
  }
}
