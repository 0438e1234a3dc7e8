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
  const line = picture?.verdicts.find((line) => line.claim === claim);
  // As in "holds, but its premise never happens".
  const remark = line?.verdict === "holds" ? (line.headline ?? "").replace(/^holds/, "") : "";
  return LABELS[line?.verdict ?? "unchecked"] + remark;
}

/** Whether the claim's run may not be a real one. */
export function isDoubtful(picture: Picture | undefined, claim: string): boolean {
  return !!picture?.verdicts.some((line) => line.claim === claim && line.verdict === "unknown");
}
