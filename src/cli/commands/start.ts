import type { Progress } from '../../app/output.js';
import { listen, type Listening, serve } from '../../app/serve.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';

// The heavy modules load when they are needed, so that a port in use is reported at once.

export async function runStart(settings: Settings, session: Session): Promise<Outcome> {
  await untilStopped(session, async () => {
    const listening = await listen(settings, session, { servesApi: true });
    await index(settings, session, listening, session.output.progress);
    await session.stopped;
  });
  return 'done';
}

export async function runIndex(settings: Settings, session: Session): Promise<Outcome> {
  let height = -1;
  await untilStopped(session, async () => {
    const listening = await listen(settings, session, { servesApi: false });
    await index(settings, session, listening, (progress) => {
      height = progress.height;
      session.output.progress(progress);
    });
  });
  const { to } = settings.plan;
  const isShort = to !== undefined && height < to;
  return isShort && session.signal.aborted ? 'cut short' : 'done';
}

export async function runServe(settings: Settings, session: Session): Promise<Outcome> {
  await untilStopped(session, async () => {
    const listening = await listen(settings, session, { servesApi: true });
    const { prepareServing } = await import('../../app/start-up.js');
    const databaseUrl = await prepareServing(settings, session);
    await serve(settings, session, listening, databaseUrl);
    await session.stopped;
  });
  return 'done';
}

/** A stop is how these commands usually end, so it is no failure, even during start-up. */
async function untilStopped(session: Session, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!session.isStop(error)) throw error;
  }
}

async function index(
  settings: Settings,
  session: Session,
  listening: Listening,
  onProgress: (progress: Progress) => void,
): Promise<void> {
  const { logger, signal } = session;
  const { plan } = settings;
  const { collectGarbageSooner, prepareIndexing } = await import('../../app/start-up.js');
  const { runIndexer } = await import('../../indexer/run.js');
  const { node, databaseUrl } = await prepareIndexing(settings, session);
  listening.monitor?.watchNode(() => node.endpoints.status());
  await serve(settings, session, listening, databaseUrl);
  collectGarbageSooner();
  await runIndexer({ node, databaseUrl, plan, logger, signal, onProgress });
  if (!signal.aborted) logger.info('Reached the last block', { block: plan.to });
}
