import type { GraphQLError } from 'graphql';
import { overLimit } from '../errors.js';
import type { Limits } from '../limits.js';

type Resource = 'rows' | 'values' | 'characters' | 'introspections';

/**
 * What a request may still read and return. It counts real rows, so the estimate of cost can be generous: most
 * nested pages are nearly empty.
 */
export class Budget {
  private readonly spent: Record<Resource, number> = { rows: 0, values: 0, characters: 0, introspections: 0 };
  private refusal?: GraphQLError;

  constructor(private readonly limits: Limits) {}

  left(resource: Resource): number {
    if (this.refusal) throw this.refusal;
    return this.limits[resource] - this.spent[resource];
  }

  /** Lets a value through, unless the request is over a limit by now. */
  approve<T>(value: T): T {
    if (this.refusal) throw this.refusal;
    return value;
  }

  spend(resource: Resource, amount: number): void {
    if (amount > this.left(resource)) {
      const limit = `${this.limits[resource]} ${resource}`;
      this.refusal = overLimit(resource, `The request needs more than the limit of ${limit}. Ask for less at once.`);
      throw this.refusal;
    }
    this.spent[resource] += amount;
  }
}
