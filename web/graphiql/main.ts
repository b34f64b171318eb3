import { createTransport } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import 'graphiql/style.css';
import { createClient } from 'graphql-ws';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import charts from './examples/charts.graphql';
import communities from './examples/communities.graphql';
import history from './examples/history.graphql';
import payments from './examples/payments.graphql';
import './page.css';

globalThis.MonacoEnvironment = {
  getWorker(_id: string, language: string): Worker {
    const name = language === 'json' || language === 'graphql' ? language : 'editor';
    return new Worker(new URL(`${name}-worker.js`, import.meta.url), { type: 'module' });
  },
};

// A link carries its query in the fragment, because ?query= asks the server to run it.
const link = new URLSearchParams(location.hash.slice(1));
const linked = { query: link.get('query') ?? '', variables: link.get('variables') ?? '' };
const examples = [communities, payments, charts, history].map((query) => ({ query }));

createRoot(document.body.appendChild(document.createElement('main'))).render(
  createElement(GraphiQL, {
    transport: createTransport({
      url: location.pathname,
      enableIncrementalDelivery: false,
      subscriptionClient: createClient({ url: location.origin.replace('http', 'ws') + location.pathname }),
    }),
    defaultTabs: linked.query ? [linked, ...examples] : examples,
    ...(linked.query && { initialQuery: linked.query, initialVariables: linked.variables }),
  }),
);
