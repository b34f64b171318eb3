import type { ReactNode } from 'react';
import { namesOf, useAddress } from '../frame/address.js';
import type { Options } from '../frame/address.js';
import { words } from '../text/names.js';

interface Props {
  /** The parameter of the address that holds the choice. */
  name: string;
  of: Options<string>;
  chosen: string;
  /** A list that goes back to its first page. */
  resets?: string;
}

/** Links, so that each choice has its own address. */
export function Choices({ name, of, chosen, resets }: Props): ReactNode {
  const { changed } = useAddress();
  return (
    <nav className="choices" aria-label={words(name)}>
      {namesOf(of).map((choice) => (
        <a
          key={choice}
          href={changed({ [name]: choice, ...(resets && { [resets]: null }) })}
          aria-current={choice === chosen || undefined}
        >
          {words(choice)}
        </a>
      ))}
    </nav>
  );
}
