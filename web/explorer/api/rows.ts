/** A page's rows. The schema lets a list and its rows be null, which they are only beside an error. */
export function rowsOf<Row>(page: { nodes?: (Row | null)[] } | null | undefined): Row[] {
  return page?.nodes?.filter((row) => row !== null) ?? [];
}
