/** Amounts are decimal strings, and pass through no float on their way to the screen. */
export function whole(value: string | number | bigint): string {
  return BigInt(value).toLocaleString('en');
}

/** 1234500 with 3 decimals is 1,234.5. */
export function decimal(amount: string | bigint, decimals: number): string {
  const digits = String(amount).padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, '');
  return whole(digits.slice(0, point)) + (fraction && `.${fraction}`);
}

/** Rounded down, so that 100% means all. */
export function percent(partsPerBillion: number): string {
  return `${decimal(BigInt(partsPerBillion) / 100_000n, 2)}%`;
}

export function counted(count: string | number, singular: string, plural = `${singular}s`): string {
  return `${whole(count)} ${BigInt(count) === 1n ? singular : plural}`;
}

export function total(amounts: (string | null | undefined)[]): string {
  return String(amounts.reduce((sum, amount) => sum + BigInt(amount ?? 0), 0n));
}
