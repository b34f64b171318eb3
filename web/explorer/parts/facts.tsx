import type { ReactNode } from 'react';

/** A label with no value is left out. */
type Props = { of: Record<string, ReactNode> };

export const isShown = (value: ReactNode): boolean => !!value || value === 0;

function items(facts: Props['of'], className?: string): ReactNode {
  return Object.entries(facts).map(
    ([label, value]) =>
      isShown(value) && (
        <div key={label} className={className}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ),
  );
}

export const Facts = ({ of }: Props): ReactNode => <dl className="facts">{items(of)}</dl>;

/** The few figures that head a view. */
export const Figures = ({ of }: Props): ReactNode => <dl className="figures">{items(of, 'card')}</dl>;

/** Figures within a section. */
export const Totals = ({ of }: Props): ReactNode => <dl className="totals">{items(of)}</dl>;
