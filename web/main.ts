import { createTransport } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import 'graphiql/style.css';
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

createRoot(document.body.appendChild(document.createElement('main'))).render(
  createElement(GraphiQL, {
    transport: createTransport({ url: location.pathname, enableIncrementalDelivery: false }),
    defaultTabs: [communities, payments, charts, history].map((query) => ({ query })),
  }),
);
