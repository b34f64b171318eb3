import { open } from 'node:fs/promises';
import { entityNamed, exportEntity } from '../../api/export/export.js';
import { formatOfFile } from '../../api/export/formats.js';
import { findIndex } from '../../app/find-index.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import { checkFree, writeNew } from '../new-path.js';
import { print, printable } from '../print.js';

const READER_LEFT = new Error('The reader has closed the pipe.');

export async function runExport(settings: Settings, session: Session, entityName: string): Promise<Outcome> {
  const { output, filter, blockHeight } = settings;
  const { logger } = session;
  const entity = entityNamed(entityName);
  const format = settings.format ?? formatOfFile(output ?? '');
  if (output !== undefined) checkFree(output, 'file');
  const { databaseUrl } = await findIndex(settings, session);

  const exportTo = (write: (text: string) => Promise<void>): ReturnType<typeof exportEntity> =>
    session.unlessStopped(exportEntity({ databaseUrl, entity, filter, blockHeight, format, logger, write }));

  if (output === undefined) {
    await exportTo(async (text) => {
      session.signal.throwIfAborted();
      if (!(await print(text))) throw READER_LEFT;
    }).catch((error: unknown) => {
      if (error !== READER_LEFT) throw error;
    });
    return 'done';
  }
  const { rows, height } = await writeNew(output, 'file', async (draft) => {
    const file = await open(draft, 'ax');
    return exportTo((text) => file.appendFile(printable(text))).finally(() => file.close());
  });
  logger.info('Exported', { entity: entity.name, rows, height, file: output });
  return 'done';
}
