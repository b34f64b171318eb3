export interface Statement {
  text: string;
  values: unknown[];
}

/** Collects the values and aliases of one statement while it is printed. */
export class Sql {
  readonly values: unknown[] = [];
  private aliases = 0;

  /** Turns a value into a placeholder. No text from a client reaches a statement in any other way. */
  bind(value: unknown, type: string): string {
    // pg would write a date in the process's own zone, whose old offsets it rounds.
    return `$${this.values.push(value instanceof Date ? value.toISOString() : value)}::${type}`;
  }

  alias(): string {
    return `row${this.aliases++}`;
  }
}

/** Where an expression stands: the alias of its row, and the height that the row's relations are read at. */
export interface Scope {
  sql: Sql;
  row: string;
  height?: string;
}
