import { createTheme } from '@mantine/core';
import type { CSSVariablesResolver } from '@mantine/core';

const fontFamily = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: { light: 8, dark: 7 },
  defaultRadius: 'md',
  fontFamily,
  headings: { fontFamily, fontWeight: '650' },
  respectReducedMotion: true,
});

/** Mantine's own grey is too faint for small text. */
export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: { '--mantine-color-dimmed': '#636b76', '--ground': '#f5f6fa', '--line': '#e4e7ee' },
  dark: {
    '--mantine-color-dimmed': '#9aa1ae',
    '--mantine-color-body': '#1c1f26',
    '--mantine-color-text': '#e2e5eb',
    '--mantine-color-anchor': '#91a7ff',
    '--ground': '#13151a',
    '--line': '#2e323c',
  },
});
