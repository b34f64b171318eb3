import type { ReactNode } from 'react';
import { CommunitiesDocument } from '@generated/operations';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { View } from '../frame/view.js';
import { CommunityList } from '../lists/communities.js';
import { SearchBox } from '../parts/search-box.js';
import { Section } from '../parts/section.js';
import { counted } from '../text/numbers.js';

export function CommunitiesView(): ReactNode {
  const { block, parameter, changed } = useAddress();
  const search = parameter('q');
  const answer = useAnswer(CommunitiesDocument, { block, search, ...useOffsets('offset') });
  return (
    <View answer={answer} title="Communities">
      {({ searchCommunities: page }) => (
        <Section
          title={counted(page?.totalCount ?? 0, 'community', 'communities')}
          note="Largest first"
          tools={<SearchBox label="Find by name" text={search ?? ''} leadsTo={(q) => changed({ q, offset: null })} />}
        >
          <CommunityList name="offset" page={page} size={20} />
        </Section>
      )}
    </View>
  );
}
