import { Container } from '@mantine/core';
import { useEffect, useRef } from 'react';
import type { ReactNode } from 'react';
import { StatusDocument } from '@generated/operations';
import { useLiveUpdates } from '../api/live.js';
import { useAnswer } from '../api/use-answer.js';
import { Empty } from '../parts/section.js';
import { useAddress } from './address.js';
import { Boundary } from './boundary.js';
import { Header } from './header.js';
import { Route } from './routes.js';
import { StatusContext } from './status.js';
import { View } from './view.js';
import { Warnings } from './warnings.js';

export function App(): ReactNode {
  const { section, id, block } = useAddress();
  // A block that the index lacks fails `moment` alone.
  const status = useAnswer(StatusDocument, { block }, 'all');
  const index = status.data?._metadata;
  const connection = useLiveUpdates(index?.cursor);
  const main = useRef<HTMLDivElement>(null);

  // As after a page load: the keyboard and a screen reader start at the new view.
  const place = `${section}/${id}/${block}`;
  const shown = useRef(place);
  useEffect(() => {
    if (shown.current === place) return;
    shown.current = place;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [place]);

  return (
    <StatusContext value={status.data}>
      <button className="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Header index={index} connection={connection} />
      <Container component="main" size={1240} py="lg" ref={main} tabIndex={-1}>
        <Warnings of={index?.warnings ?? []} />
        {index?.cursor && !status.pending ? (
          // With this key, nothing that was read for one row or block is shown under the address of another.
          <Boundary key={place}>
            <Route />
          </Boundary>
        ) : (
          <View
            answer={{ ...status, ...(index && { error: undefined }), ...(status.pending && { data: undefined }) }}
            title="Plaza"
          >
            {() => <Empty alone>No block is indexed yet. This page will fill as soon as one is.</Empty>}
          </View>
        )}
      </Container>
    </StatusContext>
  );
}
