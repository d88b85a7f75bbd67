"""MATLAB files, of version 7.3 too."""

import struct
import warnings
import zlib
from pathlib import Path

from psychsim.core.errors import InputError
from psychsim.readers.formats.variables import tables_among
from psychsim.readers.sheet import NoTrials, Sheet, Vocabulary

MAX_UNPACKED = 300_000_000  # bytes
_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of such an element in a file of version 7


def read_matlab(path: Path, vocabulary: Vocabulary) -> list[Sheet]:
    from pymatreader import read_mat

    try:
        if _unpacked(path) > MAX_UNPACKED:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_UNPACKED:,} bytes. Save "
                "the trials alone."
            )
        with warnings.catch_warnings(action="ignore"):
            contents = read_mat(str(path))
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        raise InputError(f"{path}: not a readable MATLAB file ({error}). Save it again.") from None
    variables = {name: v for name, v in contents.items() if not name.startswith(("__", "#"))}
    tables = tables_among(variables, path, vocabulary)
    if not tables:
        raise NoTrials(
            f"{path} holds no matrix and no vectors of one length (it has: "
            f"{', '.join(list(variables)[:20])}). "
            "MATLAB's tables cannot be read: save one with writetable, or convert it with "
            "table2struct(t, 'ToScalar', true)."
        )

    return tables


def _unpacked(path: Path) -> int:
    """The bytes that the file's variables take, found without unpacking them."""
    import h5py

    if h5py.is_hdf5(path):
        sizes = []
        with h5py.File(path) as file:
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
        return sum(sizes)
    total = 0
    with path.open("rb") as file:
        # The header ends with its byte order. Each element then has a tag of its type and size.
        is_little_endian = file.read(_HEADER_BYTES).endswith(b"IM")
        tags = struct.Struct("<II" if is_little_endian else ">II")
        while len(tag := file.read(tags.size)) == tags.size:
            kind, size = tags.unpack(tag)
            start = file.tell()
            if kind == _COMPRESSED:  # it begins with the tag of what it holds
                inner_tag = zlib.decompressobj().decompress(file.read(4096), tags.size)
                total += tags.unpack(inner_tag)[1]
            total += size
            file.seek(start + size)
    return total
