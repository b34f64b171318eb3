import { createTheme } from '@mantine/core';
import type { CSSVariablesResolver } from '@mantine/core';

const fontFamily = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: { light: 8, dark: 7 },
  colors: {
    dark: [
      '#e2e5eb',
      '#c3c8d2',
      '#9aa1ae',
      '#6c7381',
      '#3b404c',
      '#2e323c',
      '#262a33',
      '#1c1f26',
      '#181a20',
      '#13151a',
    ],
  },
  defaultRadius: 'md',
  fontFamily,
  headings: { fontFamily, fontWeight: '650', sizes: { h1: { fontSize: 'clamp(21px, 5.5vw, 26px)' } } },
  respectReducedMotion: true,
});

/** Mantine's own greys are too faint for small text. */
export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    '--mantine-color-dimmed': '#636b76',
    '--mantine-color-placeholder': '#6f7782',
    '--ground': '#f5f6fa',
    '--raised': 'var(--mantine-color-white)',
    '--line': '#e4e7ee',
  },
  dark: {
    '--mantine-color-placeholder': 'var(--mantine-color-dark-2)',
    '--mantine-color-anchor': '#91a7ff',
    '--mantine-color-yellow-light': '#3a3016',
    '--mantine-color-red-light': '#471c1e',
    '--ground': 'var(--mantine-color-dark-9)',
    '--raised': 'var(--mantine-color-dark-4)',
    '--line': 'var(--mantine-color-dark-5)',
  },
});
