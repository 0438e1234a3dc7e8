import type { Picture, Verdict } from "../protocol";

const LABELS: Record<Verdict, string> = {
  holds: "✓ Holds",
  fails: "✗ Fails",
  vacuous: "✗ Vacuous",
  unknown: "? Unknown",
  checking: "Checking",
  unchecked: "Not checked",
};

/** What is known of a claim now, such as "✗ Fails". */
export function verdictLabel(picture: Picture | undefined, claim: string): string {
  return LABELS[picture?.verdicts.find((line) => line.claim === claim)?.verdict ?? "unchecked"];
}
