import { Alert, Anchor, Button, Group, TextInput } from '@mantine/core';
import { use, useState } from 'react';
import type { ReactNode } from 'react';
import { dateAndTime } from '../text/times.js';
import { useAddress } from './address.js';
import { StatusContext } from './status.js';

export function BlockField(): ReactNode {
  const { block, changed } = useAddress();
  const [typed, setTyped] = useState(block ?? '');
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        location.assign(changed({ block: typed.replace(/[\s,]/g, '') || null }));
      }}
    >
      <Group gap={4}>
        <TextInput
          aria-label="As of block"
          placeholder="As of block…"
          inputMode="numeric"
          size="xs"
          w={116}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
        <Button type="submit" variant="default" size="xs">
          Show
        </Button>
      </Group>
    </form>
  );
}

export function PastNotice(): ReactNode {
  const { block, changed } = useAddress();
  const moment = use(StatusContext)?.moment;
  if (!block) return null;
  const time = moment?.blockNumber === Number(block) && moment.time;
  return (
    <Alert color="yellow" role="note" py="xs">
      As of block {block}
      {time && `, ${dateAndTime(time)} UTC`}.{' '}
      <Anchor href={changed({ block: null })} inherit underline="always">
        Back to the present
      </Anchor>
    </Alert>
  );
}
