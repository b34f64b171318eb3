import type { IndexSnapshot } from './index-snapshot.js';
import { type EntityName, type View, VIEWS } from './index-views.js';
import type { Description, Source } from './sources.js';

export interface Coverage {
  pallets: string[];
  entities: { entity: EntityName; sources: Source[]; indexRows: number }[];
  unchecked: string[];
  leftOut: string[];
}

/** Decides what is compared, and names what is not. `limit` is the checkpoint's list of pallets, in lower case. */
export async function planCoverage(
  index: IndexSnapshot,
  all: Description[],
  limit: string[] | null,
): Promise<Coverage> {
  const counts = new Map<EntityName, Map<string | null, number>>();
  for (const entity of Object.keys(VIEWS) as EntityName[]) counts.set(entity, await index.countByPallet(entity));
  const namesPallet = (entity: EntityName): boolean => (VIEWS[entity] as View).pallet !== undefined;
  // A limited index also has the pallets that the chosen ones need, which its rows show.
  const isIndexed = ({ pallet: { name }, sources }: Description): boolean =>
    !limit ||
    limit.includes(name.toLowerCase()) ||
    sources.some(
      ({ entity, isSupplement }) => !isSupplement && counts.get(entity)?.has(namesPallet(entity) ? name : null),
    );

  const chosen = all.filter(isIndexed);
  const pallets = chosen.map(({ pallet }) => pallet.name);
  const entities: Coverage['entities'] = [];
  const unchecked = new Set<string>();
  for (const [entity, byPallet] of counts) {
    const sources = chosen.flatMap((description) => description.sources.filter((source) => source.entity === entity));
    if (!namesPallet(entity) && sources.length === 0) {
      if (byPallet.size > 0) unchecked.add(`${entity} rows`);
      continue;
    }
    let indexRows = 0;
    for (const [pallet, count] of byPallet) {
      if (pallet === null || pallets.includes(pallet)) indexRows += count;
      else unchecked.add(pallet);
    }
    if (sources.length > 0 || indexRows > 0) entities.push({ entity, sources, indexRows });
  }
  const leftOut = all.filter((description) => !chosen.includes(description)).map(({ pallet }) => pallet.name);
  return { pallets, entities, unchecked: [...unchecked].sort(), leftOut };
}
