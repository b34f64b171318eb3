import type { Flags } from './flags.js';
import type { Output } from './output.js';
import { openPort, type Port } from './port.js';
import { Session } from './session.js';
import { resolveSettings, type Settings } from './settings.js';

/** A run is cut short if it was to exit at a block, and was stopped before it. */
export type Outcome = 'done' | 'cut short';

export async function runCommand(flags: Flags, run: { output: Output; signal: AbortSignal }): Promise<Outcome> {
  const settings = resolveSettings(flags, run.output.logger);
  const session = new Session(run.output, run.signal);
  let height = -1;
  try {
    const port = settings.command === 'index' ? undefined : session.keep(await openPort(settings.host, settings.port));
    if (port && settings.command === 'serve') await serveOnly(settings, port, session);
    else await index(settings, port, session, (reached) => (height = reached));
    if (port) await session.stopped;
  } catch (error) {
    if (!run.signal.aborted || error !== run.signal.reason) throw error;
  } finally {
    await session.close();
  }
  const isShort = settings.command === 'index' && settings.plan.to !== undefined && height < settings.plan.to;
  return isShort && run.signal.aborted ? 'cut short' : 'done';
}

// The heavy modules load when needed: a mistake in the settings is reported at once, and `index` loads no Apollo.

async function index(
  settings: Settings,
  port: Port | undefined,
  session: Session,
  onHeight: (height: number) => void,
): Promise<void> {
  const { logger, signal, output } = session;
  const { prepareIndexing } = await import('./start-up.js');
  const { runIndexer } = await import('../indexer/run.js');
  const { node, databaseUrl } = await prepareIndexing(settings, session);
  if (port) await serve(databaseUrl, port, session);
  await runIndexer({
    node,
    databaseUrl,
    plan: settings.plan,
    logger,
    signal,
    onProgress(position) {
      onHeight(position.height);
      output.progress(position);
    },
  });
  if (!signal.aborted) logger.info('Reached the last block', { block: settings.plan.to });
}

async function serveOnly(settings: Settings, port: Port, session: Session): Promise<void> {
  const { prepareServing } = await import('./start-up.js');
  await serve(await prepareServing(settings, session), port, session);
}

async function serve(databaseUrl: string, port: Port, session: Session): Promise<void> {
  const { createApi } = await import('../api/server.js');
  const api = session.keep(await createApi({ databaseUrl, logger: session.logger }));
  port.answerWith(api.handler);
  // Kept again, so that the port closes before the API behind it does.
  session.keep(port);
  session.output.serving(port.url);
}
