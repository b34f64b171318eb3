import type { GraphQLError } from 'graphql';
import { overLimit } from '../errors.js';
import type { Limits } from '../limits.js';

type Resource = 'rows' | 'values' | 'characters' | 'introspections';

/**
 * What a request may still read and return. It counts real rows, so the estimate of cost can be generous: most
 * nested pages are nearly empty.
 */
export class Budget {
  private readonly remaining: Record<Resource, number>;
  private refusal?: GraphQLError;

  constructor(private readonly limits: Limits) {
    const { rows, values, characters, introspections } = limits;
    this.remaining = { rows, values, characters, introspections };
  }

  left(resource: Resource): number {
    return this.approve(this.remaining[resource]);
  }

  /** Lets a value through, unless the request is over a limit by now. */
  approve<T>(value: T): T {
    if (this.refusal) throw this.refusal;
    return value;
  }

  spend(resource: Resource, amount: number): void {
    const left = this.left(resource);
    if (amount > left) {
      const limit = `${this.limits[resource]} ${resource}`;
      this.refusal = overLimit(resource, `The request needs more than the limit of ${limit}. Ask for less at once.`);
      throw this.refusal;
    }
    this.remaining[resource] = left - amount;
  }
}
