import type { Middleware } from "vscode-languageclient/node";

/** The largest column that the protocol has. VS Code takes it for the end of the line. */
const LINE_END = 2 ** 31 - 1;

/**
 * VS Code places an answer in the text as it is when the answer comes, so a hint at a line's old end
 * would land before the keys typed meanwhile and push the cursor aside. The last line of `range` keeps
 * its columns, because VS Code drops a hint that lies past the range.
 */
export const keepHintsAtLineEnds: NonNullable<Middleware["provideInlayHints"]> = async (
  document,
  range,
  token,
  next,
) => {
  const ends = Array.from(
    { length: range.end.line - range.start.line },
    (_, index) => document.lineAt(range.start.line + index).range.end,
  );
  const hints = await next(document, range, token);
  for (const hint of hints ?? []) {
    if (ends[hint.position.line - range.start.line]?.isEqual(hint.position)) {
      hint.position = hint.position.with({ character: LINE_END });
    }
  }
  return hints;
};
