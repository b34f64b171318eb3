import type { ChainEvent } from '../chain/block.js';
import type { Runtime } from '../chain/runtime/runtime.js';
import { describeType } from '../chain/runtime/types.js';
import { UserError } from '../report/errors.js';
import { chooseAdapters } from './adapters.js';
import type { AdapterSource } from './adapters.js';
import type { Adapter, EventRule } from './core/adapter.js';
import { findLayout } from './core/layout.js';
import type { Layout } from './core/layout.js';

export interface Route {
  rules: EventRule[];
  /** Whether the event becomes an Activity row, and whether its pallet's own adapter knows it. */
  activity: 'known' | 'unknown' | undefined;
}

/** The adapters of one runtime, and which of their rules each event takes. */
export class RuntimeMapping {
  readonly layout: Layout;
  readonly adapters: Adapter[];
  /** The pallets whose every event is an Activity row. */
  readonly recognised: string[];
  private readonly routes = new Map<string, Map<string, Route>>();

  constructor(
    private readonly runtime: Runtime,
    pallets: string[] | undefined,
    more?: AdapterSource,
  ) {
    this.layout = findLayout(runtime);
    this.adapters = chooseAdapters(runtime, this.layout, pallets, more);
    this.recognised = this.adapters.filter(({ context }) => !context).map(({ pallet }) => pallet);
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
    if (adapters.every(({ context }) => context)) return { rules, activity: undefined };
    return { rules, activity: knowing.some(({ context }) => !context) ? 'known' : 'unknown' };
  }

  private fittingRule(rules: EventRule[], { pallet, name, index }: ChainEvent, height: number): EventRule {
    const type = this.runtime.pallet(pallet)?.events[name] ?? { type: 'void' };
    const rule = rules.find(({ shape }) => shape.fits(type));
    if (rule) return rule;
    throw new UserError(
      `Block ${height}, event ${index}: ${pallet}.${name} has a shape that Plaza cannot map (spec ${this.runtime.version.specVersion}).\n` +
        `  The chain has: ${describeType(type)}\n` +
        `  Plaza knows:   ${rules.map(({ shape }) => shape.name).join(' or ')}\n` +
        'Every block before it is indexed. Upgrade Plaza, then run the same command again.',
    );
  }
}
