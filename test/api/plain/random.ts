/** A small seeded generator, so that a failure repeats. */
export function seeded(seed: number) {
  let state = (seed * 2654435761 + 1) % 2147483647;
  const below = (count: number) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * count);
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)]!;
  const chance = (percent: number) => below(100) < percent;
  const some = <T>(least: number, most: number, make: () => T) =>
    Array.from({ length: least + below(most - least + 1) }, make);
  return { below, pick, chance, some };
}
