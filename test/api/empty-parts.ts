const LISTS = ['nodes', 'edges', 'groupedAggregates', 'timeSeries'];

/** The root fields of an answer that found nothing: null, a count of zero, or an empty list. */
export function emptyParts(data: Record<string, any>) {
  const isEmpty = (field) => !field || field.totalCount === 0 || LISTS.some((list) => field[list]?.length === 0);
  return Object.keys(data).filter((name) => isEmpty(data[name]));
}
