// A frontend in small. apollo.test.ts generates ./generated.ts beside a copy of it, and compiles both strictly.
import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { relayStylePagination } from '@apollo/client/utilities';
import { PartyFragmentDoc, PaymentsDocument } from './generated.js';
import type { PaymentStatus, PaymentsQuery, PaymentsQueryVariables } from './generated.js';

export function connect(uri: string): ApolloClient {
  const typePolicies = { Query: { fields: { payments: relayStylePagination(['filter', 'orderBy']) } } };
  return new ApolloClient({ link: new HttpLink({ uri }), cache: new InMemoryCache({ typePolicies }) });
}

/** Fetches page after page, then reads the list that the cache made of them. */
export async function largestFirst(client: ApolloClient, status: PaymentStatus) {
  const variables: PaymentsQueryVariables = { filter: { status: { equalTo: status } }, orderBy: ['AMOUNT_DESC'] };
  let after: string | null | undefined;
  do {
    const { data } = await client.query({
      query: PaymentsDocument,
      variables: { ...variables, after },
      fetchPolicy: 'network-only',
    });
    after = data?.payments?.pageInfo.hasNextPage ? data.payments.pageInfo.endCursor : null;
  } while (after);
  const edges = client.readQuery({ query: PaymentsDocument, variables })?.payments?.edges ?? [];
  return edges.flatMap(({ node }) =>
    node ? { id: node.id, amount: BigInt(node.amount), senderId: node.sender?.id } : [],
  );
}

export function cachedAddress(client: ApolloClient, id: string): string | undefined {
  return client.readFragment({ id: `Account:${id}`, fragment: PartyFragmentDoc })?.address;
}

/** Each of these must fail to compile, or the types above prove nothing. */
export function mistakes({ payments }: PaymentsQuery): PaymentsQueryVariables[] {
  const payment = payments?.edges[0]?.node;
  // @ts-expect-error The query did not select it.
  void payment?.remark;
  // @ts-expect-error An amount is a string.
  payment?.amount.toFixed();
  return [
    // @ts-expect-error There is no such status.
    { filter: { status: { equalTo: 'LOST' } } },
    // @ts-expect-error There is no such order.
    { orderBy: ['SIZE_DESC'] },
  ];
}
