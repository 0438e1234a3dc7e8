"""Every answer must parse as the protocol's type, and suit the client that asked."""

import asyncio
from pathlib import Path

from lsprotocol import types as lsp
from pygls.workspace import PositionCodec, TextDocument
from pytest_lsp import LanguageClient


class Buffer:
    """An open file. pygls applies its edits, in the position encoding that was agreed."""

    def __init__(self, client: LanguageClient, path: Path) -> None:
        self.client, self.uri, self.version = client, path.as_uri(), 1
        self.codec = PositionCodec(client.offer.position_encoding)
        self.copy = TextDocument(self.uri, path.read_text(), position_codec=self.codec)
        self.id = lsp.TextDocumentIdentifier(self.uri)
        item = lsp.TextDocumentItem(self.uri, "dstruct", self.version, self.copy.source)
        client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def position(self, word: str, after: bool = False) -> lsp.Position:
        before = self.copy.source[: self.copy.source.index(word) + after * len(word)].split("\n")
        return lsp.Position(len(before) - 1, self.codec.client_num_units(before[-1]))

    def range(self, word: str) -> lsp.Range:
        return lsp.Range(self.position(word), self.position(word, after=True))

    def edit(self, edits: list[lsp.TextEdit]) -> None:
        backwards = sorted(edits, key=lambda edit: edit.range.start)[::-1]
        changes = [lsp.TextDocumentContentChangePartial(e.range, e.new_text) for e in backwards]
        for change in changes:
            self.copy.apply_change(change)
        self.version += 1
        document = lsp.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, changes))

    async def diagnostics(self, *codes: str) -> list[lsp.Diagnostic]:
        async with asyncio.timeout(60):
            while True:
                found = self.client.diagnostics.get(self.uri)
                if found is not None and tuple(one.code for one in found) == codes:
                    return found
                await asyncio.sleep(0.01)


def edits_by_uri(client: LanguageClient, edit: lsp.WorkspaceEdit) -> dict[str, list[lsp.TextEdit]]:
    supported = client.capabilities.workspace.workspace_edit
    assert (edit.document_changes is not None) == bool(supported and supported.document_changes)
    return edit.changes or {one.text_document.uri: one.edits for one in edit.document_changes}


async def test_the_quick_fix_clears_not_a_bt(client: LanguageClient, folder: Path) -> None:
    tangle = Buffer(client, folder / "tangle.dstruct")
    [found] = await tangle.diagnostics("not-a-bt")
    supported = client.capabilities.text_document.publish_diagnostics.related_information
    assert len(found.related_information or []) == (4 if supported else 0)

    params = lsp.CodeActionParams(tangle.id, found.range, lsp.CodeActionContext([found]))
    fix, *_ = await client.text_document_code_action_async(params)
    tangle.edit(edits_by_uri(client, fix.edit)[tangle.uri])
    assert "b -s-> d" in tangle.copy.source
    await tangle.diagnostics()


async def test_formatting_counts_emoji_as_agreed(client: LanguageClient, folder: Path) -> None:
    (folder / "new.dstruct").write_text("tree   `🤖`=x->( y?z )\n")
    new = Buffer(client, folder / "new.dstruct")
    params = lsp.DocumentFormattingParams(new.id, lsp.FormattingOptions(2, insert_spaces=True))
    new.edit(await client.text_document_formatting_async(params))
    assert new.copy.source == "tree `🤖` = x -> (y ? z)\n"
    assert not await client.text_document_formatting_async(params)


async def test_navigation_and_rename_cross_files(client: LanguageClient, folder: Path) -> None:
    robot, world = Buffer(client, folder / "robot.dstruct"), (folder / "world.dstruct").as_uri()
    place = {"text_document": robot.id, "position": robot.position("Travel")}

    found = await client.text_document_definition_async(lsp.DefinitionParams(**place))
    definition = client.capabilities.text_document.definition
    assert (found[0].target_uri if definition.link_support else found.uri) == world
    params = lsp.ReferenceParams(context=lsp.ReferenceContext(True), **place)
    found = await client.text_document_references_async(params)
    assert [one.uri for one in found] == [robot.uri, world]
    found = await client.text_document_document_highlight_async(
        lsp.DocumentHighlightParams(**place)
    )
    assert [one.range for one in found] == [robot.range("Travel")]
    [link] = await client.text_document_document_link_async(lsp.DocumentLinkParams(robot.id))
    assert link.target == world
    [symbol] = await client.workspace_symbol_async(lsp.WorkspaceSymbolParams("Markup"))
    assert symbol.location.uri == (folder / "tangle.dstruct").as_uri()

    params = lsp.CallHierarchyPrepareParams(**place)
    [item] = await client.text_document_prepare_call_hierarchy_async(params)
    params = lsp.CallHierarchyIncomingCallsParams(item)
    [user] = await client.call_hierarchy_incoming_calls_async(params)
    params = lsp.CallHierarchyOutgoingCallsParams(user.from_)
    assert [one.to for one in await client.call_hierarchy_outgoing_calls_async(params)] == [item]

    prepared = await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(**place))
    assert prepared.placeholder == "Travel"
    edit = await client.text_document_rename_async(lsp.RenameParams(new_name="a trip", **place))
    edits = edits_by_uri(client, edit)
    assert [one.new_text for uri in (robot.uri, world) for one in edits[uri]] == ["`a trip`"] * 2

    moves = lsp.RenameFilesParams([lsp.FileRename(world, (folder / "w.dstruct").as_uri())])
    robot.edit(
        edits_by_uri(client, await client.workspace_will_rename_files_async(moves))[robot.uri]
    )
    assert robot.copy.source.startswith('import "w.dstruct"')


async def test_writing(client: LanguageClient, folder: Path) -> None:
    (folder / "new.dstruct").write_text("/// Goes.\naction Go(to, speed)\ntree T = Go(to = 1, ")
    new, supported = Buffer(client, folder / "new.dstruct"), client.capabilities.text_document
    end = {"text_document": new.id, "position": new.position("1, ", after=True)}
    name = {"text_document": new.id, "position": new.position("Go(to =")}

    found = await client.text_document_completion_async(lsp.CompletionParams(**end))
    assert [item.label for item in found.items] == ["speed"]
    found = await client.text_document_completion_async(lsp.CompletionParams(**name))
    assert found.items[0].documentation == "Goes."
    found = await client.text_document_signature_help_async(lsp.SignatureHelpParams(**end))
    assert (found.signatures[0].label, found.active_parameter) == ("Go(to, speed)", 1)
    hover = await client.text_document_hover_async(lsp.HoverParams(**name))
    assert hover.contents.kind in supported.hover.content_format
    assert "Goes." in hover.contents.value

    tokens = await client.text_document_semantic_tokens_full_async(lsp.SemanticTokensParams(new.id))
    legend = client.offer.semantic_tokens_provider.legend.token_types
    used = {legend[number] for number in tokens.data[3::5]}
    assert {"function", "class", "parameter"} <= used
    assert not supported.semantic_tokens or used <= set(supported.semantic_tokens.token_types)


async def test_modules(client: LanguageClient, folder: Path) -> None:
    tangle = Buffer(client, folder / "tangle.dstruct")
    params = lsp.InlayHintParams(tangle.id, tangle.range("structure NotBt {"))
    [hint] = await client.text_document_inlay_hint_async(params)
    assert "essential 2" in hint.label

    first, _ = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(tangle.id))
    nested = client.capabilities.text_document.document_symbol.hierarchical_document_symbol_support
    assert (first.name, isinstance(first, lsp.DocumentSymbol)) == ("NotBt", bool(nested))
    [fold] = await client.text_document_folding_range_async(lsp.FoldingRangeParams(tangle.id))
    assert (fold.start_line, fold.end_line) == (0, 3)
    params = lsp.SelectionRangeParams(tangle.id, [tangle.position("`<script>`")])
    [selection] = await client.text_document_selection_range_async(params)
    assert selection.parent.range == tangle.range('`<script>` -> `"];`')


async def test_every_lens_runs(client: LanguageClient, folder: Path) -> None:
    robot = Buffer(client, folder / "robot.dstruct")
    await robot.diagnostics("verify-failed")
    reports = []
    for lens in await client.text_document_code_lens_async(lsp.CodeLensParams(robot.id)):
        assert lens.command.command in client.offer.execute_command_provider.commands
        params = lsp.ExecuteCommandParams(lens.command.command, lens.command.arguments)
        reports.append((await client.workspace_execute_command_async(params))["text"])
    assert [text.split(":")[0] for text in reports] == ["Robot", "holds", "fails"]

    client.text_document_did_close(lsp.DidCloseTextDocumentParams(robot.id))
    await robot.diagnostics()
