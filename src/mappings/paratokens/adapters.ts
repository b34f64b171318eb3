import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Adapter } from '../core/adapter.js';
import type { Layout } from '../core/layout.js';

export function paratokenAdapters(_runtime: Runtime, _layout: Layout): Adapter[][] {
  return [];
}
