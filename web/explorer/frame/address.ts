// A view's address is the fragment, such as #/communities/101?tab=treasury&block=200.
import { useMemo, useSyncExternalStore } from 'react';

type Changes = Record<string, string | number | null>;

export interface Address {
  section: string;
  id: string;
  /** The block that the view is shown as of. Null for the present. */
  block: string | null;
  parameter: (name: string) => string | null;
  /** Another view, as of the same block. */
  to: (section: string, id?: string, parameters?: Changes) => string;
  /** This view, with some parameters set or removed. */
  changed: (changes: Changes) => string;
}

function print(section: string, id: string, parameters: Changes): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters)) if (value !== null) search.set(name, String(value));
  return `#/${section}${id && `/${encodeURIComponent(id)}`}${search.size > 0 ? `?${search}` : ''}`;
}

/** An address that was cut short in the middle of an escape still leads to "not found". */
function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function parse(hash: string): Address {
  const [, section = '', segment = '', search = ''] = /^#?\/?([^/?]*)\/?([^?]*)\??(.*)/.exec(hash) ?? [];
  const id = decode(segment);
  const parameters = new URLSearchParams(search);
  const block = parameters.get('block') || null;
  return {
    section,
    id,
    block,
    parameter: (name) => parameters.get(name),
    to: (otherSection, otherId = '', others = {}) => print(otherSection, otherId, { block, ...others }),
    changed: (changes) => print(section, id, { ...Object.fromEntries(parameters), ...changes }),
  };
}

function subscribe(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

export function useAddress(): Address {
  const hash = useSyncExternalStore(subscribe, () => location.hash);
  return useMemo(() => parse(hash), [hash]);
}

/** A list of names, or an object that has them as its keys. */
export type Options<Name extends string> = readonly Name[] | Record<Name, unknown>;

export function namesOf<Name extends string>(options: Options<Name>): [Name, ...Name[]] {
  return (Array.isArray(options) ? options : Object.keys(options)) as [Name, ...Name[]];
}

/** The parameter if it is one of the options, else the first of them. */
export function useChoice<Name extends string>(parameter: string, options: Options<Name>): Name {
  const names = namesOf(options);
  const chosen = useAddress().parameter(parameter);
  return names.find((name) => name === chosen) ?? names[0];
}

/** For each list, how many of its rows come before the page that is shown. */
export function useOffsets<List extends string>(...lists: List[]): Record<List, number> {
  const { parameter } = useAddress();
  const offsetOf = (list: string): number => Number(/^\d{1,9}$/.exec(parameter(list) ?? '')?.[0] ?? 0);
  return Object.fromEntries(lists.map((list) => [list, offsetOf(list)])) as Record<List, number>;
}
