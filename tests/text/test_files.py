import codecs
import os

import pytest

from symaoi import InputError
from symaoi.text import files
from symaoi.text.files import read_text, write_whole

TEXT = '# café – “2 µs”\nw = "2 ms"\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_every_encoding_gives_the_same_text(tmp_path, mark, encoding, newline):
    path = tmp_path / "modèle.toml"
    path.write_bytes(mark + TEXT.replace("\n", newline).encode(encoding))
    assert read_text(path) == TEXT


def test_a_windows_line_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    (tmp_path / "a").write_bytes("λ\n".encode() + "é\n".encode("cp1252"))
    assert read_text(tmp_path / "a") == "λ\né\n"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"%PDF-1.7\0\1\2 stream", "not a text file"),
        (codecs.BOM_UTF16_LE + b"a\0b", "cut short"),
        (b"x" * 101, "limit"),
    ],
)
def test_what_is_no_text_is_refused(tmp_path, monkeypatch, content, words):
    monkeypatch.setattr(files, "MOST_FILE_BYTES", 100)
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_text(tmp_path / "a")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "none.toml", tmp_path):
        with pytest.raises(InputError, match=f"cannot read .*{path.name}"):
            read_text(path)
    for path in (tmp_path / "none" / "out.tex", tmp_path):
        with pytest.raises(InputError, match=f"cannot write .*{path.name}"):
            write_whole(path, "x")


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_whole(tmp_path / "out", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and file modes")
def test_writing_keeps_a_link_and_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_whole(link, "θ")
    assert (
        link.is_symlink() and target.read_bytes() == "θ".encode() and target.stat().st_mode & 0o777 == 0o640
    )
