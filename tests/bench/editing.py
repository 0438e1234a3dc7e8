"""Times typing in a 5,000-line file, in a workspace of 1,000 files, through the real server.

Usage: editing.py PATH_OF_RELEASE_DSTRUCT    (dstruct-lsp must be beside it)

Then it does the same in Nav2 trees, as XML and as source text, with every check on.

A time runs from writing a message to having parsed the answer. The baseline is opening the same
file in a server that has just started, up to its diagnostics. Memory is read from /proc.
"""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import islice, product
from pathlib import Path
from typing import Any

LINES, FILES, EDITS = 5_000, 1_000, 20_000
NAV2_EDITS, NAV2_TARGET_MS = 2_000, 10
CAPABILITIES = {
    "workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}},
    "textDocument": {
        "publishDiagnostics": {"relatedInformation": True},
        "hover": {"contentFormat": ["markdown"]},
    },
}
Message = dict[str, Any]
# The line, the columns to replace, and the new text.
Keystroke = tuple[int, int, int, str]

# One of many subtrees, with its number for `#`.
NAV2_LEG = """\
  <BehaviorTree ID="Leg#">
    <RecoveryNode number_of_retries="3" name="Try#">
      <PipelineSequence>
        <RateController hz="2.0">
          <ComputePathToPose goal="{goal}" path="{route}" planner_id="GridBased"/>
        </RateController>
        <FollowPath path="{route}" controller_id="FollowPath"/>
      </PipelineSequence>
      <Sequence>
        <Script code="tries := #"/>
        <Inverter>
          <GlobalUpdatedGoal/>
        </Inverter>
        <BackUp backup_dist="0.2" backup_speed="0.1" _skipIf="tries &gt; 900"/>
        <Wait wait_duration="5.0"/>
      </Sequence>
    </RecoveryNode>
  </BehaviorTree>
"""
NAV2_LEG_SOURCE = """\
tree Leg#(in goal) = RecoveryNode(number_of_retries = 3, name = "Try#") {
  PipelineSequence {
    RateController(hz = 2.0) {
      ComputePathToPose(goal = "{goal}", path = "{route}", planner_id = "GridBased"),
    },
    FollowPath(path = "{route}", controller_id = "FollowPath"),
  },
  Sequence {
    Script(code = "tries := #"),
    !GlobalUpdatedGoal,
    BackUp(backup_dist = 0.2, backup_speed = 0.1, _skipIf = "tries > 900"),
    Wait(wait_duration = 5.0),
  },
}

"""


def definition(rng: random.Random, number: int) -> list[str]:
    """Trees, structures and rule lists in turn. Every tenth uses the one before it."""
    c, d, e = (f"ok{index}" for index in rng.sample(range(100), 3))
    a, b, last = (f"Act{index}" for index in rng.sample(range(100), 3))
    last = f"D{number - 1}" if number % 10 == 9 else last
    return [
        [f"tree D{number} =", f"  {c} -> ({d} ? {a})", f"  ? !{e} -> {b}", f"  ? {last}"],
        [f"structure D{number} {{", f"  {c} -s-> {a} -f-> {last}", f"  {c} -f-> {last}", "}"],
        [f"rules D{number} {{", f"  when {c} & !{d} => {a}", f"  else => {last}", "}"],
    ][number % 3]


def source(rng: random.Random, count: int) -> list[str]:
    lines = ['import "../world.dstruct"']
    for number in range(count):
        lines += ["", *definition(rng, number)]
    return lines


def write_workspace(root: Path) -> tuple[Path, list[str]]:
    rng = random.Random(1)
    declarations = (f"condition ok{index}\naction Act{index}\n" for index in range(100))
    (root / "world.dstruct").write_text("".join(declarations))
    for number in range(FILES - 1):
        path = root / f"part{number // 50}" / f"file{number}.dstruct"
        path.parent.mkdir(exist_ok=True)
        lines = source(rng, LINES // 5 if number == FILES - 2 else 10)
        path.write_text("\n".join(lines) + "\n")
    return path, lines


class Server:
    def __init__(self, program: Path, root: Path) -> None:
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.last_id = self.version = 0
        self.request("initialize", {"rootUri": root.as_uri(), "capabilities": CAPABILITIES})
        self.send({"method": "initialized", "params": {}})

    def send(self, message: Message) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def wait(self, wanted: Callable[[Message], bool]) -> Message:
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            message = json.loads(self.process.stdout.read(2 + length))
            if "method" in message and "id" in message:
                self.send({"id": message["id"], "result": None})
            elif wanted(message):
                return message

    def request(self, method: str, params: Message) -> Any:
        self.last_id += 1
        self.send({"id": self.last_id, "method": method, "params": params})
        return self.wait(lambda message: message.get("id") == self.last_id)["result"]

    def update(self, method: str, document: Message, **params: Any) -> list[Message]:
        """Sends a new version, and gives its diagnostics."""
        self.version += 1
        document = {**document, "version": self.version}
        self.send({"method": method, "params": {"textDocument": document, **params}})
        published = self.wait(lambda m: m.get("params", {}).get("version") == self.version)
        return published["params"]["diagnostics"]

    def open(self, path: Path) -> list[Message]:
        document = {"uri": path.as_uri(), "languageId": path.suffix[1:], "text": path.read_text()}
        return self.update("textDocument/didOpen", document)

    def type(self, path: Path, keystroke: Keystroke) -> list[Message]:
        line, *columns, text = keystroke
        start, end = ({"line": line, "character": column} for column in columns)
        changes = [{"range": {"start": start, "end": end}, "text": text}]
        return self.update("textDocument/didChange", {"uri": path.as_uri()}, contentChanges=changes)

    def memory(self) -> float:
        """Resident, in MiB."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024

    def stop(self) -> None:
        self.request("shutdown", {})
        self.send({"method": "exit"})
        self.process.wait()


def typed_and_deleted(line: int, start: int, text: str) -> Iterator[Keystroke]:
    steps = list(enumerate(text, start))
    yield from ((line, column, column, letter) for column, letter in steps)
    yield from ((line, column, column + 1, "") for column, _ in reversed(steps))


def keystrokes(lines: list[str]) -> Iterator[Keystroke]:
    """Types a few words at the end of a line and deletes them, for ever.

    The text is broken or has an undeclared name most of the time, as it is when people type. Each
    new definition has a name of its own, so that nothing can be found in a cache.
    """
    rng = random.Random(2)
    tree_ends = [index for index, line in enumerate(lines) if line.startswith("  ? ")]
    blanks = [index for index, line in enumerate(lines) if not line]
    while True:
        line, text = (
            rng.choice(tree_ends),
            f" -> (ok{rng.randrange(100)} ? Act{rng.randrange(100)})",
        )
        if rng.random() < 0.25:
            line, text = rng.choice(blanks), f"tree New{rng.randrange(10**6)} = ok1 ? Act2"
        yield from typed_and_deleted(line, len(lines[line]), text)


def nav2_xml() -> str:
    """A main tree with so many subtrees that the file has 5,000 lines."""
    count = LINES // (NAV2_LEG.count("\n") + 1)
    uses = "".join(
        f'      <SubTree ID="Leg{n}" goal="{{goal}}" _autoremap="true"/>\n' for n in range(count)
    )
    return (
        '<root BTCPP_format="4" main_tree_to_execute="Main">\n  <BehaviorTree ID="Main">\n'
        f"    <Sequence>\n{uses}    </Sequence>\n  </BehaviorTree>\n"
        + "".join(NAV2_LEG.replace("#", str(n)) for n in range(count))
        + "</root>\n"
    )


def nav2_source() -> str:
    count = LINES // (NAV2_LEG_SOURCE.count("\n") + 1)
    uses = "".join(f'  Leg{n}(goal = "{{goal}}", _autoremap = true),\n' for n in range(count))
    legs = "".join(NAV2_LEG_SOURCE.replace("#", str(n)) for n in range(count))
    return f"tree Main = Sequence {{\n{uses}}}\n{legs}"


def nav2_keystrokes(lines: list[str], node: str, is_valid: bool) -> Iterator[Keystroke]:
    """Types a node, which is broken until its end, or else digits, each of which is a new tree."""
    rng = random.Random(3)
    waits = [index for index, line in enumerate(lines) if "wait_duration" in line]
    while True:
        line = rng.choice(waits)
        if is_valid:
            column = lines[line].index("5.0") + 3
            yield from typed_and_deleted(line, column, str(rng.randrange(10**6)))
        else:
            yield from typed_and_deleted(line, len(lines[line]), node)


def nav2(program: Path) -> bool:
    """Prints its table, and says whether each median meets the target."""
    print("\n| Nav2 trees | median, ms | 95th percentile, ms | median / cold open |")
    print("| --- | --- | --- | --- |")
    files = [
        ("XML", "trees.xml", nav2_xml(), '<Spin spin_dist="1.57"/>'),
        ("source", "trees.dstruct", "use nav2_lyrical\n" + nav2_source(), " Spin(spin_dist = 1),"),
    ]
    medians = []
    for (form, name, text, node), is_valid in product(files, [False, True]):
        cold, edits, codes = [], [], set()
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, name)).write_text(text)
            server = Server(program, path.parent)
            assert all(found["severity"] > 2 for found in server.open(path))
            strokes = nav2_keystrokes(text.splitlines(), node, is_valid)
            for count, keystroke in enumerate(islice(strokes, NAV2_EDITS)):
                codes.update(found["code"] for found in timed(edits, server.type, path, keystroke))
                if count % 400 == 0:
                    fresh = Server(program, path.parent)
                    timed(cold, fresh.open, path)
                    fresh.stop()
            server.stop()
        assert "stale-guard" in codes, "the checks that search runs are on"
        row(f"{form}, typing a {'value' if is_valid else 'node'}", edits, statistics.median(cold))
        medians.append(statistics.median(edits))
    return max(medians) <= NAV2_TARGET_MS


def row(title: str, times: list[float], baseline: float) -> None:
    median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    print(f"| {title} | {median:.1f} | {slow:.1f} | {median / baseline:.2f} |")


def timed(times: list[float], work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    start = time.perf_counter()
    result = work(*arguments, **options)
    times.append((time.perf_counter() - start) * 1000)
    return result


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    program = Path(sys.argv[1]).resolve().with_name("dstruct-lsp")
    cold, edits, hovers, completions, memory, codes = [], [], [], [], {}, set()
    with tempfile.TemporaryDirectory() as folder:
        path, lines = write_workspace(root := Path(folder))
        document = {"uri": path.as_uri()}
        server = Server(program, root)
        assert all(diagnostic["severity"] > 1 for diagnostic in server.open(path))
        assert server.request("workspace/symbol", {"query": "D1"})
        for count, keystroke in enumerate(islice(keystrokes(lines), EDITS), 1):
            found = timed(edits, server.type, path, keystroke)
            codes.update(diagnostic["code"] for diagnostic in found)
            if count % 10 == 0:
                end = {"line": keystroke[0], "character": keystroke[2]}
                place = {"textDocument": document, "position": end}
                timed(completions, server.request, "textDocument/completion", place)
                place["position"] = {"line": 3 + 15 * (count // 10 % 300), "character": 3}
                assert timed(hovers, server.request, "textDocument/hover", place)
            # Spread over the run, so that a busy machine slows both sides alike.
            if count % 1_000 == 0:
                memory[count] = server.memory()
                fresh = Server(program, root)
                timed(cold, fresh.open, path)
                fresh.stop()
        server.stop()
    assert {"syntax", "undeclared"} <= codes

    baseline = statistics.median(cold)
    print("| | median, ms | 95th percentile, ms | median / cold open |\n| --- | --- | --- | --- |")
    rows = {
        "cold open": cold,
        "edit to diagnostics": edits,
        "hover": hovers,
        "completion": completions,
    }
    for title, times in rows.items():
        row(title, times, baseline)
    early, late = memory[1_000], memory[EDITS]
    print(f"\nMemory: {early:.0f} MiB after 1,000 edits, {late:.0f} MiB after {EDITS:,}", end=" ")
    print(f"({late / early:.2f} times).")
    if not nav2(program) or statistics.median(edits) > baseline / 3 or late > 1.5 * early:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
