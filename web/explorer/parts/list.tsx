import { Table } from '@mantine/core';
import type { ReactNode } from 'react';
import { rowsOf } from '../api/rows.js';
import { useOffsets } from '../frame/address.js';
import { isShown } from './facts.js';
import { Pager } from './pager.js';
import type { Page } from './pager.js';
import { Empty } from './section.js';

export interface ListProps<Row> {
  /** The parameter of the address that holds the list's offset. */
  name: string;
  page: Page<Row> | null | undefined;
  size?: number;
}

interface Props<Row> extends ListProps<Row> {
  empty: string;
  /** Each column's heading and cell. A column is left out if it is `false`, or if all its cells are empty. */
  columns: Record<string, false | ((row: Row) => ReactNode)>;
  /** The headings of the columns that hold numbers. */
  numeric?: string[];
}

/** A paged table. Where it is narrow, parts.css stacks each row and labels its cells. */
export function List<Row extends { id: string }>(props: Props<Row>): ReactNode {
  const { name, page, size, empty, numeric = [] } = props;
  const rows = rowsOf(page);
  const offset = useOffsets(name)[name] ?? 0;
  const columns = Object.entries(props.columns).flatMap(([heading, cell]) =>
    cell && rows.some((row) => isShown(cell(row)))
      ? { heading, cell, className: numeric.includes(heading) ? 'numeric' : undefined }
      : [],
  );
  return (
    <div className="list">
      {rows.length === 0 ? (
        <Empty>{offset > 0 ? 'The list ends before this page.' : empty}</Empty>
      ) : (
        <Table verticalSpacing={8} borderColor="var(--line)">
          <Table.Thead>
            <Table.Tr>
              {columns.map(({ heading, className }) => (
                <Table.Th key={heading} scope="col" className={className}>
                  {heading}
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((row) => (
              <Table.Tr key={row.id}>
                {columns.map(({ heading, cell, className }) => (
                  <Table.Td key={heading} className={className} data-label={heading}>
                    <div>{cell(row)}</div>
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      <Pager name={name} page={page} size={size} />
    </div>
  );
}
