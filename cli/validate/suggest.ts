import { distance } from "fastest-levenshtein";

const bare = (word: string): string => word.toLowerCase().replace(/[-_\s]/g, "");

/** The choice that `word` is most likely a misspelling of, if any is close. */
export function closest(word: string, choices: readonly string[]): string | undefined {
  const typed = bare(word);
  const allowed = Math.min(3, Math.ceil((typed.length + 1) / 4));
  return choices
    .map((choice) => ({ choice, edits: distance(typed, bare(choice)) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits)[0]?.choice;
}

export function oneOf(word: string, choices: readonly string[]): string {
  const near = closest(word, choices);
  return near ? `did you mean ${near}?` : `use one of ${choices.join(", ")}`;
}
