import type { GraphQLError } from 'graphql';
import { overLimit } from '../errors.js';
import { LIMITS } from '../limits.js';

type Resource = 'rows' | 'values' | 'characters';

/**
 * What a request may still read and return. It counts real rows: an estimate from page sizes would refuse three
 * nested lists (100 × 100 × 100) however few rows they hold.
 */
export class Budget {
  private readonly spent: Record<Resource, number> = { rows: 0, values: 0, characters: 0 };
  private refusal?: GraphQLError;

  left(resource: Resource): number {
    if (this.refusal) throw this.refusal;
    return LIMITS[resource] - this.spent[resource];
  }

  /** Lets a value through, unless the request is over a limit by now. */
  approve<T>(value: T): T {
    if (this.refusal) throw this.refusal;
    return value;
  }

  spend(resource: Resource, amount: number): void {
    if (amount > this.left(resource)) {
      const limit = `${LIMITS[resource]} ${resource}`;
      throw (this.refusal = overLimit(`The request needs more than the limit of ${limit}. Ask for smaller pages.`));
    }
    this.spent[resource] += amount;
  }
}
