export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** Names an entity to the store and carries the type of its rows. */
export interface EntityType<Row> {
  name: string;
  /** The fields that hold an account, for each of which an Account row must exist. */
  accountFields: (keyof Row)[];
}
