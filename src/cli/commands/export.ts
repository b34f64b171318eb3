import { open } from 'node:fs/promises';
import { entityNamed, exportEntity } from '../../api/export/export.js';
import { formatOfFile } from '../../api/export/formats.js';
import { findIndex } from '../../app/find-index.js';
import { checkFree, writeNew } from '../new-path.js';
import { print, printable } from '../print.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';

const READER_LEFT = new Error('The reader has closed the pipe.');

export async function run(settings: Settings, session: Session): Promise<Outcome> {
  const { operand = '', output, filter, blockHeight } = settings;
  const { logger } = session;
  const entity = entityNamed(operand);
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
