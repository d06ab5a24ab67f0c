"""Names that end in .duz, in other libraries."""

import fsspec
import pandas as pd
import pytest
import smart_open
from support import python

import dunary

TEXT = "".join(f"{n},{n * n}\n" for n in range(2000))
OPENERS = {
    "fsspec": lambda path, mode: fsspec.open(path, mode, compression="infer"),
    "smart_open": smart_open.open,
}


@pytest.mark.parametrize("opener", OPENERS.values(), ids=OPENERS)
def test_writing_appending_and_reading(tmp_path, caplog, opener):
    dunary.register()
    dunary.register()
    assert not caplog.records
    path = tmp_path / "a.csv.duz"
    with opener(str(path), "wb") as file:
        file.write(TEXT.encode())
    with opener(str(path), "ab") as file:
        file.write(b"end\n")
    assert dunary.decompress(path.read_bytes()) == f"{TEXT}end\n".encode()
    assert path.stat().st_size < len(TEXT) / 10
    with opener(str(path), "rt") as file:
        assert file.read() == f"{TEXT}end\n"
    with opener(str(path), "rb") as file:
        assert (file.seek(4), file.read(3)) == (4, b"1,1")
    with opener(str(path), "wt") as file:
        file.write("short")
    assert dunary.decompress(path.read_bytes()) == b"short"


def test_pandas(tmp_path):
    table = pd.DataFrame({"n": range(99)})
    with dunary.open(tmp_path / "a.csv.duz", "wt") as file:
        table.to_csv(file, index=False)
    assert pd.read_csv(dunary.open(tmp_path / "a.csv.duz")).equals(table)


def test_nothing_is_imported_until_it_is_registered():
    code = """if True:
        import sys, dunary
        names = {"fsspec", "h5py", "pandas", "smart_open"}
        dunary.register, dunary.hdf5, dunary.open
        print(sorted(names & sys.modules.keys()))
        sys.modules["h5py"] = None  # as if it were not installed
        dunary.register()
        print(sorted(name for name in names if sys.modules.get(name)))
        try:
            dunary.hdf5()
        except ModuleNotFoundError as error:
            print(error)"""
    before, after, advice = python(code).splitlines()
    assert (before, after) == ("[]", "['fsspec', 'smart_open']")
    assert 'pip install "h5py' in advice
