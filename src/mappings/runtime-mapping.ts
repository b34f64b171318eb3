import type { ChainEvent } from '../chain/block.js';
import { migrationsPallet } from '../chain/migrations.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import { describeType } from '../chain/runtime/types.js';
import { cleanText } from '../chain/values.js';
import { LARGEST_INT } from '../model/types.js';
import type { RuntimeSupport } from '../model/warnings.js';
import { UserError } from '../report/errors.js';
import { chooseAdapters } from './adapters.js';
import type { Adapter, AdapterSource, EventRule } from './engine/adapter.js';
import type { Route } from './engine/dispatch.js';
import { findLayout, type Layout } from './engine/layout.js';
import { newestChecked } from './engine/specs.js';
import { storageMismatch } from './engine/storage-shapes.js';

const UPGRADE_PLAZA = 'Every block before it is indexed. Upgrade Plaza, then run the same command again.';

/** The adapters of one runtime, and which of their rules each event takes. */
export class RuntimeMapping {
  readonly layout: Layout;
  readonly adapters: Adapter[];
  /** The pallets whose every event is an Activity row. */
  readonly recognised: string[];
  /** The pallet that runs multi-block migrations. */
  readonly migrations: string | undefined;
  readonly support: RuntimeSupport;
  private readonly routes = new Map<string, Map<string, Route>>();
  private isStorageChecked = false;

  constructor(
    private readonly runtime: Runtime,
    pallets: string[] | undefined,
    more?: AdapterSource,
  ) {
    this.layout = findLayout(runtime);
    this.adapters = chooseAdapters(runtime, this.layout, pallets, more);
    this.recognised = this.adapters.filter(({ auxiliary }) => !auxiliary).map(({ pallet }) => pallet);
    this.migrations = migrationsPallet(runtime)?.name;
    const { specName, specVersion } = runtime.version;
    this.support = {
      specName: cleanText(specName),
      specVersion: specVersion <= LARGEST_INT ? specVersion : null,
      newestChecked: newestChecked(runtime.version),
      // A program's own mapping takes only the events that it wants.
      unmappedEvents: unmappedEvents(runtime, chooseAdapters(runtime, this.layout, pallets)),
    };
  }

  /** A key or a value of another shape would read as absent or as nonsense, and nothing would show it. */
  checkStorage(height: number): void {
    if (this.isStorageChecked) return;
    const needs = this.adapters.flatMap(({ storage }) => storage ?? []);
    const mismatches = new Set(needs.flatMap((need) => storageMismatch(this.runtime, need) ?? []));
    this.isStorageChecked = mismatches.size === 0;
    if (this.isStorageChecked) return;
    throw new UserError(
      `Block ${height}: spec ${this.runtime.version.specVersion} has storage in a shape that Plaza cannot read.\n` +
        [...mismatches].map((mismatch) => `  ${mismatch}\n`).join('') +
        UPGRADE_PLAZA,
    );
  }

  route(event: ChainEvent, height: number): Route {
    let routes = this.routes.get(event.pallet);
    if (!routes) this.routes.set(event.pallet, (routes = new Map<string, Route>()));
    let route = routes.get(event.name);
    if (!route) routes.set(event.name, (route = this.findRoute(event, height)));
    return route;
  }

  private findRoute(event: ChainEvent, height: number): Route {
    const adapters = this.adapters.filter(({ pallet }) => pallet === event.pallet);
    const knowing = adapters.filter(({ events }) => Object.hasOwn(events, event.name));
    const rules = knowing.map(({ events }) => this.fittingRule([events[event.name] ?? []].flat(), event, height));
    if (adapters.every(({ auxiliary }) => auxiliary)) return { rules, activity: undefined };
    return { rules, activity: knowing.some(({ auxiliary }) => !auxiliary) ? 'known' : 'unknown' };
  }

  private fittingRule(rules: EventRule[], { pallet, name, index }: ChainEvent, height: number): EventRule {
    const type = this.runtime.pallet(pallet)?.events[name] ?? { type: 'void' };
    const rule = rules.find(({ shape }) => shape.fits(type));
    if (rule) return rule;
    throw new UserError(
      `Block ${height}, event ${index}: ${pallet}.${name} has a shape that Plaza cannot map (spec ${this.runtime.version.specVersion}).\n` +
        `  The chain has: ${describeType(type)}\n` +
        `  Plaza knows:   ${rules.map(({ shape }) => shape.name).join(' or ')}\n` +
        UPGRADE_PLAZA,
    );
  }
}

/** The events that no rule fits: any of a recognised pallet, and of an auxiliary adapter's those that have a rule. */
function unmappedEvents(runtime: Runtime, adapters: Adapter[]): string[] {
  const unmapped = new Set<string>();
  for (const { pallet, events, auxiliary } of adapters) {
    for (const [name, type] of Object.entries(runtime.pallet(pallet)?.events ?? {})) {
      const rules = Object.hasOwn(events, name) ? [events[name] ?? []].flat() : undefined;
      const isMapped = rules ? rules.some(({ shape }) => shape.fits(type)) : auxiliary;
      if (!isMapped) unmapped.add(`${pallet}.${name}`);
    }
  }
  return [...unmapped].sort();
}
