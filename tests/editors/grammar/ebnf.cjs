// Runs a grammar in the EBNF notation of the XML recommendation, to recognise texts and to invent them.

const isToken = (name) => /^[A-Z]+$/.test(name);
const escape = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** Reads the rules into a map from names to trees of `{ kind, parts }` and `{ kind, text }`. */
function readRules(source) {
  const lexeme = /\/\*[^]*?\*\/|"[^"]*"|'[^']*'|\[[^\]]*\]|\w+\s*::=|\w+|\S/g;
  const words = source.match(lexeme).filter((word) => !word.startsWith("/*"));
  const take = (word) => words[0] === word && words.shift();
  const atEnd = () => words.length === 0 || /^[|)]$|::=$/.test(words[0]);

  function choice() {
    const parts = [];
    do parts.push(sequence());
    while (take("|"));
    return { kind: "choice", parts };
  }
  function sequence() {
    const parts = [];
    while (!atEnd()) {
      const part = primary();
      const kind = take("?") || take("*") || take("+");
      if (take("-")) parts.push({ kind: "except", parts: [part, primary()] });
      else parts.push(kind ? { kind, parts: [part] } : part);
    }
    return { kind: "sequence", parts };
  }
  function primary() {
    const word = words.shift();
    if (/^["']/.test(word)) return { kind: "literal", text: word.slice(1, -1) };
    if (word !== "(") return { kind: word.startsWith("[") ? "class" : "rule", text: word };
    const inner = choice();
    if (!take(")")) throw new Error(`Expected ")" before ${words[0]}`);
    return inner;
  }

  const rules = new Map();
  while (words.length > 0) rules.set(words.shift().match(/(\w+)\s*::=/)[1], choice());
  return rules;
}

class Grammar {
  #rules;
  #trivia;
  #tokens = new Map();

  constructor(source) {
    this.#rules = readRules(source);
    const [space, comment] = ["SPACE", "COMMENT"].map((text) =>
      this.#regex({ kind: "rule", text }),
    );
    this.#trivia = new RegExp(`(?:${space}|${comment})*`, "uy");
  }

  /** Every literal of the grammar. */
  literals() {
    const within = (node) =>
      node.kind === "literal" ? node.text : (node.parts ?? []).flatMap(within);
    return [...new Set([...this.#rules.values()].flatMap(within))];
  }

  accepts(text) {
    const endOf = (regex, at) => {
      regex.lastIndex = at;
      return regex.test(text) ? [regex.lastIndex] : [];
    };
    const skip = (at) => endOf(this.#trivia, at)[0];
    const after = (node, starts) => [...new Set(starts.flatMap((at) => ends(node, at)))];
    const repeat = (node, starts) => {
      const reached = new Set(starts);
      for (const at of reached) ends(node, at).forEach((end) => reached.add(end));
      return [...reached];
    };
    const known = new Map();

    /** Every place at which `node` can end if it starts at `at`. */
    const ends = (node, at) => {
      const { kind, parts, text: name } = node;
      if (kind === "literal" || (kind === "rule" && isToken(name))) {
        return endOf(this.#token(node), skip(at));
      }
      if (kind === "choice") return parts.flatMap((part) => ends(part, at));
      if (kind === "sequence") return parts.reduce((starts, part) => after(part, starts), [at]);
      if (kind === "?") return [at, ...ends(parts[0], at)];
      if (kind === "*") return repeat(parts[0], [at]);
      if (kind === "+") return repeat(parts[0], ends(parts[0], at));
      const key = `${name} ${at}`;
      if (!known.has(key)) known.set(key, after(this.#rules.get(name), [at]));
      return known.get(key);
    };
    return ends({ kind: "rule", text: "file" }, 0).some((end) => skip(end) === text.length);
  }

  /** The tokens of a random instance of a rule. Each is one of `lexemes` or a literal. */
  invent(rule, lexemes, random) {
    const pick = (items) => items[Math.floor(random() * items.length)];
    const grow = (node, depth) => {
      const { kind, parts, text } = node;
      if (kind === "literal") return text;
      if (kind === "rule" && isToken(text)) {
        const whole = new RegExp(`^${this.#regex(node)}$`, "u");
        return pick(lexemes.filter((lexeme) => whole.test(lexeme)));
      }
      if (kind === "rule") return grow(this.#rules.get(text), depth + 1);
      // The last alternative of each rule leads to no recursion.
      if (kind === "choice") return grow(depth > 8 ? parts.at(-1) : pick(parts), depth);
      if (kind === "sequence") return parts.flatMap((part) => grow(part, depth));
      let count = kind === "+" ? 1 : 0;
      while (count < (kind === "?" ? 1 : 3) && random() < 1.5 / (depth + 1)) count += 1;
      return Array.from({ length: count }).flatMap(() => grow(parts[0], depth));
    };
    return grow({ kind: "rule", text: rule }, 0);
  }

  /** Matches a token, but not the start of a longer word. */
  #token(node) {
    if (!this.#tokens.has(node)) {
      const boundary = String.raw`(?!(?<=\p{XID_Continue})(?<!\*_)\p{XID_Continue})`;
      this.#tokens.set(node, new RegExp(`(?=(${this.#regex(node)}))\\1${boundary}`, "uy"));
    }
    return this.#tokens.get(node);
  }

  #regex({ kind, parts = [], text }) {
    const inner = parts.map((part) => this.#regex(part));
    if (kind === "literal") return escape(text);
    if (kind === "class") return text.replace(/#x([0-9A-F]+)/g, "\\u{$1}");
    if (kind === "rule") return this.#regex(this.#rules.get(text));
    if (kind === "choice") return `(?:${inner.join("|")})`;
    if (kind === "sequence") return inner.join("");
    if (kind === "except") return `(?!${inner[1]}(?!\\p{XID_Continue}))${inner[0]}`;
    return `(?:${inner[0]})${kind}`;
  }
}

module.exports = { Grammar };
