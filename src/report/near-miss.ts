const MOST_EDITS = 2;

/** The known word that a wrong one is most likely a slip for, if any is close. Case does not count. */
export function nearMiss(word: string, known: Iterable<string>): string | undefined {
  const allowed = Math.min(MOST_EDITS, Math.floor(word.length / 4));
  const scored = [...known].map((candidate) => ({
    candidate,
    edits: editDistance(word.toLowerCase(), candidate.toLowerCase()),
  }));
  const close = scored.filter(({ edits }) => edits <= allowed);
  const [closest] = close.sort((a, b) => a.edits - b.edits);
  return closest?.candidate;
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const byInsertion = (row[j] ?? 0) + 1;
      const byDeletion = (above[j + 1] ?? 0) + 1;
      const bySubstitution = (above[j] ?? 0) + Number(a[i] !== b[j]);
      row.push(Math.min(byInsertion, byDeletion, bySubstitution));
    }
    above = row;
  }
  return above[b.length] ?? 0;
}
