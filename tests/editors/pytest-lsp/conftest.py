"""A session for each editor's capabilities, in a copy of tests/editors/workspace."""

import asyncio
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

PROFILES = ["visual-studio-code", "neovim", "neovim@v0.6.1", "emacs"]
SERVER_REQUESTS = [
    types.CLIENT_REGISTER_CAPABILITY,
    types.WORKSPACE_CODE_LENS_REFRESH,
    types.WORKSPACE_INLAY_HINT_REFRESH,
    types.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
]


def make_client() -> LanguageClient:
    client = pytest_lsp.make_test_lsp_client()
    for method in SERVER_REQUESTS:
        client.feature(method)(lambda _params: None)
    return client


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    return shutil.copytree(Path(__file__).parent.parent / "workspace", tmp_path / "work space")


@pytest_lsp.fixture(
    params=PROFILES,
    config=ClientServerConfig(server_command=["dstruct-lsp"], client_factory=make_client),
)
async def client(
    request: pytest.FixtureRequest, folder: Path, lsp_client: LanguageClient
) -> AsyncIterator[None]:
    folders = [types.WorkspaceFolder(uri=folder.as_uri(), name="work")]
    capabilities = client_capabilities(request.param)
    lsp_client.offer = (
        await lsp_client.initialize_session(
            types.InitializeParams(capabilities=capabilities, workspace_folders=folders)
        )
    ).capabilities
    yield
    await asyncio.wait_for(lsp_client.shutdown_session(), 60)
    assert lsp_client.error is None
