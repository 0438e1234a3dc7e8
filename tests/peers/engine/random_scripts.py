"""Random scripts and literals, most of them near an edge of the engine's rules."""

PORT_KEYS = {"i": "Int", "u": "UInt", "d": "Double", "b": "Bool", "s": "String"}
FREE_KEYS = ["x", "y", "t", "_z", "r"]
KEYS = [*PORT_KEYS, *FREE_KEYS]

SMALL = ["0", "1", "1", "2", "3", "7", "true", "false", "0.5", "2.0", "1.0000001", "1e3", "0x1F"]
LARGE = ["9007199254740991", "9007199254740993", "99999999999999999999", "1e18", "1e300", "5e-324"]
TEXTS = ["''", "'a'", "'b'", "'1'", "'2.5'", "'-3x'", "'true'", "'False'", "'inf'", "'é'"]
INFIX = [*"++--*/&|^<>", "..", "&&", "||", "==", "!=", "<=", ">="]
ASSIGN = [":=", ":=", ":=", "=", "=", "+=", "-=", "*=", "/="]
DAMAGE = [*"()?:;'.\"@%{!~=e_ ", "..", "0x", "1e999", "1.", "é", "\\", "true", ":="]
PIECES = [*"0011279-+.eEx, ", "inf", "nan", "true", "TRUE", "False", "999", "2147483648", "e-400"]


def operand(rng):
    pool = rng.choices([SMALL, LARGE, TEXTS, ["x", "y", "@x"], KEYS], [12, 1, 2, 5, 2])[0]
    return rng.choice(pool)


def expression(rng, depth):
    """Parentheses are left to chance, so that precedence decides the rest."""
    if depth == 0:
        return operand(rng)

    def part():
        return expression(rng, rng.randrange(depth))

    space = rng.choice(["", " ", " "])
    roll = rng.random()
    if roll < 0.65:
        text = space.join([part(), rng.choice(INFIX), part()])
    elif roll < 0.8:
        text = rng.choice("-!~") + part()
    elif roll < 0.93:
        text = space.join([part(), "?", part(), ":", part()])
    else:
        text = space.join([rng.choice(KEYS), rng.choice(ASSIGN), part()])
    return f"({text})" if rng.random() < 0.3 else text


def script(rng):
    statements = [f"x := {rng.choice(SMALL)}", f"y := {rng.choice(SMALL + TEXTS[:4])}"]
    key = rng.choice(KEYS)
    statements.append(f"{key} := {rng.choice(SMALL + TEXTS)}")
    if rng.random() < 0.4:
        statements.append(f"{key} {rng.choice(ASSIGN)} {expression(rng, rng.randrange(2))}")
    last = expression(rng, rng.randrange(1, 5))
    statements.append(last if rng.random() < 0.3 else f"r := {last}; true")
    text = rng.choice(["; ", "; ", ";;", " "]).join(statements)
    for _ in range(rng.choice([0, 0, 0, 1, 2])):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice([*DAMAGE, ""]) + text[at + rng.randrange(2) :]
    return text


def literal(rng):
    return "".join(rng.choices(PIECES, k=rng.randrange(5)))
