import { ApolloProvider } from '@apollo/client/react';
import { MantineProvider } from '@mantine/core';
import '@mantine/core/styles.css';
import '@mantine/charts/styles.css';
import { createRoot } from 'react-dom/client';
import { client } from './api/client.js';
import { App } from './frame/app.js';
import { cssVariables, theme } from './frame/theme.js';
import './frame/frame.css';
import './parts/parts.css';

const nonce = document.querySelector('script')?.nonce ?? '';

createRoot(document.body.appendChild(document.createElement('div'))).render(
  <MantineProvider
    theme={theme}
    cssVariablesResolver={cssVariables}
    defaultColorScheme="auto"
    getStyleNonce={() => nonce}
  >
    <ApolloProvider client={client}>
      <App />
    </ApolloProvider>
  </MantineProvider>,
);
