import { TextInput } from '@mantine/core';
import { useHotkeys } from '@mantine/hooks';
import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';

interface Props {
  label: string;
  /** What the address holds now. */
  text: string;
  leadsTo: (text: string | null) => string;
  hotkey?: string;
}

const ICON = (
  <svg viewBox="0 0 16 16" width="15" height="15" fill="none" stroke="currentColor" strokeWidth="1.6" aria-hidden>
    <circle cx="7" cy="7" r="4.5" />
    <path d="m10.5 10.5 3.5 3.5" />
  </svg>
);

export function SearchBox({ label, text, leadsTo, hotkey }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState(text);
  useEffect(() => setTyped(text), [text]);
  useHotkeys(hotkey ? [[hotkey, () => input.current?.select()]] : []);
  return (
    <form
      role="search"
      aria-label={label}
      onSubmit={(event) => {
        event.preventDefault();
        location.assign(leadsTo(typed.trim() || null));
      }}
    >
      <TextInput
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts={hotkey}
        placeholder={label}
        leftSection={ICON}
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
    </form>
  );
}
