"""Weights by name, from a stand-in for Hugging Face on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from windcli.core.errors import InputError
from windcli.models.weights import Weights

constants = pytest.importorskip("huggingface_hub.constants")

FIRST, SECOND = "a" * 40, "b" * 40


class Hub(BaseHTTPRequestHandler):
    def do_GET(self):
        hub, path = self.server, self.path.partition("?")[0]
        hub.asked.append((self.command, path))
        commit = FIRST if FIRST in path else hub.newest
        if not path.removeprefix("/api/models").startswith("/maker/model/"):
            return self.send_error(404)
        if "/tree/" in path:
            listed = [
                {"type": "file", "path": name, "size": len(content), "oid": "0"}
                for name, content in hub.files.items()
            ]
            body = json.dumps(listed).encode()
        elif path.startswith("/api/"):
            siblings = [{"rfilename": name} for name in hub.files]
            body = json.dumps({"id": "maker/model", "sha": commit, "siblings": siblings}).encode()
        else:
            body = hub.files[path.rpartition("/")[2]]
        self.send_response(200)
        self.send_header("X-Repo-Commit", commit)
        self.send_header("ETag", f'"{commit}{len(body)}"')
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body * (self.command == "GET"))

    do_HEAD = do_GET  # noqa: N815

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hub(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    server.asked, server.newest = [], FIRST
    server.files = {"config.json": b"{}", "model.safetensors": bytes(3_000_000), "own.py": b"1"}
    address = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(constants, "ENDPOINT", address)
    template = address + "/{repo_id}/resolve/{revision}/{filename}"
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_IMPLICIT_TOKEN", True)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield server
    server.shutdown()
    server.server_close()
    thread.join()


def test_it_says_the_size_downloads_once_and_then_asks_nothing(hub, caplog):
    weights = Weights.find("maker/model")
    assert weights.revision == FIRST
    assert not (weights.folder / "model.safetensors").exists()
    assert sorted(path.name for path in weights.fetch().iterdir()) == [
        "config.json",
        "model.safetensors",
    ]
    assert caplog.text.count("Downloading maker/model (3 MB)") == 1
    hub.newest, hub.asked = SECOND, []
    assert Weights.find("maker/model").fetch() == weights.folder
    assert Weights.find("maker/model", FIRST).fetch() == weights.folder
    assert not hub.asked


def test_a_saved_revision_is_fetched_though_there_is_a_newer_one(hub):
    hub.newest = SECOND
    assert Weights.find("maker/model").revision == SECOND
    assert Weights.find("maker/model", FIRST).fetch().name == FIRST


def test_a_pickle_is_not_downloaded(hub):
    hub.files["pytorch_model.bin"] = hub.files.pop("model.safetensors")
    with pytest.raises(InputError, match=r"has no model\.safetensors"):
        Weights.find("maker/model").fetch()
    assert not [path for _, path in hub.asked if path.endswith(".bin")]


def test_an_unknown_name_gets_one_message(hub):
    with pytest.raises(InputError, match="there is no folder maker/other, and Hugging Face"):
        Weights.find("maker/other")
