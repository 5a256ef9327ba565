import shutil
import stat

import pytest

from epidash.settings import MEGABYTE, settings
from epidash.web.store import store
from tests.deployment.harness import wait_until
from tests.platforms import needs_posix


def test_an_entry_comes_back_whole_as_bytes_and_as_a_file(either_store):
    chunks = [bytes([number]) * 3 * MEGABYTE for number in range(3)]
    store("uploads").write("key", chunks, 60)
    assert store("uploads").read("key") == b"".join(chunks)
    with store("uploads").as_file("key") as path:
        assert path.read_bytes() == b"".join(chunks)
    assert [(entry.key, entry.size) for entry in store("uploads").entries()] == [
        ("key", 9 * MEGABYTE)
    ]
    assert store("cache").read("key") is None
    assert not list(settings().cache_dir.glob("copies/*"))


def test_an_entry_expires_unless_it_is_renewed(either_store):
    uploads = store("uploads")
    uploads.write("kept", [b"a"], 600)
    uploads.write("brief", [b"b"], 60)
    assert [entry.key for entry in uploads.entries()] == ["brief", "kept"]
    assert uploads.renew("brief", 0.05)
    wait_until(lambda: uploads.read("brief") is None)
    assert not uploads.renew("brief", 60)
    with uploads.as_file("brief") as path:
        assert path is None
    assert [entry.key for entry in uploads.entries()] == ["kept"]
    assert not list(settings().cache_dir.rglob("brief"))


def test_a_write_that_breaks_off_leaves_nothing(either_store):
    def chunks():
        yield b"half"
        assert store("uploads").read("key") is None
        raise EOFError

    with pytest.raises(EOFError):
        store("uploads").write("key", chunks(), 60)
    assert store("uploads").entries() == []
    assert not list(settings().cache_dir.glob("uploads/*"))


@needs_posix
def test_folders_and_files_are_private_even_if_the_folder_was_open_before(configure):
    folder = settings().cache_dir / "uploads"
    folder.mkdir(parents=True)
    folder.chmod(0o777)
    store("uploads").write("key", [b"cases"], 60)
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert stat.S_IMODE((folder / "key").stat().st_mode) == 0o600

    shutil.rmtree(settings().cache_dir)
    store("uploads").write("key", [b"cases"], 60)
    assert stat.S_IMODE(settings().cache_dir.stat().st_mode) == 0o700
