"""Reads a Parquet file with pyarrow, and sends it to eagl as a data frame in R's format.

That format already has every type that a table needs, and eagl has a reader for it. Numbers become
doubles, a dictionary becomes a factor, and dates and times become seconds from 1970. A column of
any other type is sent as an empty list, which eagl leaves out. One column is in memory at a time.

The arguments are the file, the bytes of memory available, and those of Outlet::hand_over().
"""
from __future__ import annotations

import array
import json
import math
import os
import signal
import struct
import sys
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

# These are explained in outlet.hpp and r_codes.hpp.
FRAME_BYTES = 1 << 16
SYMBOL, PAIR, STRING, LOGICALS, INTEGERS, REALS, STRINGS, LIST, NULL = (
    1, 2, 9, 10, 13, 14, 16, 19, 254)
HAS_CLASS, HAS_ATTRIBUTES, HAS_TAG, IN_UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
MISSING_INTEGER = -2**31
INDEX_CLASS = b"pandas_index"

TICKS_OF_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
SECONDS_OF_DAY = 86400.0
TEXT_TYPES = ("string", "large_string", "string_view", "binary", "large_binary", "binary_view")


class Outlet:
    """The pipe to eagl, and the items of R's format that go through it."""

    def __init__(self, descriptor: int, patience: int) -> None:
        self.pipe = os.fdopen(descriptor, "wb")
        self.patience = patience

    def send(self, kind: str, content: bytes = b"") -> None:
        self.pipe.write(struct.pack("=iI", ord(kind), len(content)) + content)
        self.pipe.flush()
        signal.setitimer(signal.ITIMER_PROF, self.patience)

    def write(self, content: bytes) -> None:
        for start in range(0, len(content), FRAME_BYTES):
            self.send("d", content[start:start + FRAME_BYTES])

    def words(self, *values: int) -> None:
        self.write(struct.pack(f">{len(values)}i", *values))

    def start_vector(self, code: int, size: int) -> None:
        """Its elements must follow, then any attributes, and then the word NULL."""
        self.words(code | HAS_CLASS | HAS_ATTRIBUTES, size)

    def numbers(self, values: pa.Array) -> None:
        """Doubles or integers of 32 bits, of which none is null."""
        cells = array.array("d" if values.type == pa.float64() else "i")
        cells.frombytes(values.buffers()[1].slice(values.offset * cells.itemsize,
                                                  len(values) * cells.itemsize).to_pybytes())
        if sys.byteorder == "little":
            cells.byteswap()
        self.write(cells.tobytes())

    def strings(self, texts: Sequence[bytes]) -> None:
        self.write(b"".join(struct.pack(">2i", STRING | IN_UTF8, len(text)) + text
                            for text in texts))

    def start_attribute(self, name: bytes) -> None:
        self.words(PAIR | HAS_TAG, SYMBOL)
        self.strings([name])

    def attribute(self, name: bytes, texts: Sequence[bytes]) -> None:
        self.start_attribute(name)
        self.start_vector(STRINGS, len(texts))
        self.strings(texts)
        self.words(NULL)


def as_doubles(cells: pa.Array) -> pa.Array:
    kind = cells.type
    if pa.types.is_decimal(kind):
        cells = cells.cast(pa.string())  # a direct cast may miss the nearest double
    elif pa.types.is_temporal(kind):
        cells = cells.view(pa.int32() if kind.bit_width == 32 else pa.int64())
    values = cells.cast(pa.float64(), safe=False)
    if pa.types.is_date32(kind):
        values = pc.multiply(values, SECONDS_OF_DAY)
    elif pa.types.is_temporal(kind):
        values = pc.divide(values, TICKS_OF_SECOND[getattr(kind, "unit", "ms")])
    return values.fill_null(math.nan)


def as_texts(cells: pa.Array) -> list[bytes]:
    """A missing value is an empty text."""
    if str(cells.type) not in TEXT_TYPES:
        cells = cells.cast(pa.string())
    return [text or b"" for text in cells.cast(pa.large_binary()).to_pylist()]


def enum_levels(field: pa.Field) -> list[bytes]:
    """Polars lists the levels of an Enum in the column's metadata, as in "3;low4;high"."""
    metadata = field.metadata or {}
    rest = metadata.get(b"_PL_ENUM_VALUES2") or metadata.get(b"_PL_ENUM_VALUES")
    levels = []
    while rest:
        size, _, rest = rest.partition(b";")
        levels.append(rest[:int(size)])
        rest = rest[int(size):]
    return levels


def write_factor(out: Outlet, field: pa.Field, chunks: list[pa.Array]) -> list[bytes]:
    """Each group of rows has its own dictionary. The levels are theirs, in order of appearance."""
    declared = enum_levels(field)
    codes = {level: code for code, level in enumerate(declared, 1)}
    for chunk in chunks:
        own = [codes.setdefault(level, len(codes) + 1) for level in as_texts(chunk.dictionary)]
        out.numbers(pa.array(own, pa.int32()).take(chunk.indices).fill_null(MISSING_INTEGER))
    out.attribute(b"levels", list(codes))
    return [b"ordered", b"factor"] if declared or field.type.ordered else [b"factor"]


def write_column(out: Outlet, file: pq.ParquetFile, place: int, field: pa.Field) -> list[bytes]:
    """Starts the column's vector, and returns its classes in R."""
    kind, types, rows = field.type, pa.types, file.metadata.num_rows

    def start(code: int) -> list[pa.Array]:
        column = file.reader.read_column(place)
        column.validate(full=True)
        if len(column) != rows:
            raise ValueError("a column has too few or too many values")
        out.start_vector(code, rows)
        return [chunk for chunk in column.chunks if len(chunk) > 0]

    if types.is_dictionary(kind):
        return write_factor(out, field, start(INTEGERS))
    if types.is_boolean(kind) or types.is_null(kind):
        for chunk in start(LOGICALS):
            out.numbers(chunk.cast(pa.int32()).fill_null(MISSING_INTEGER))
    elif (types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)
          or types.is_temporal(kind)):
        for chunk in start(REALS):
            out.numbers(as_doubles(chunk))
    elif str(kind) in TEXT_TYPES:
        for chunk in start(STRINGS):
            for first in range(0, len(chunk), FRAME_BYTES):
                out.strings(as_texts(chunk.slice(first, FRAME_BYTES)))
    else:
        out.start_vector(LIST, 0)
    return [b"POSIXct"] if types.is_temporal(kind) and not types.is_duration(kind) else []


def check_counts(file: pq.ParquetFile, memory: float) -> None:
    """Arrow allocates by these counts, so they must agree and fit before any column is read."""
    about = file.metadata
    groups = [about.row_group(g) for g in range(about.num_row_groups)]
    flat = [k for k in range(about.num_columns) if file.schema.column(k).max_repetition_level == 0]
    if (about.num_rows < 0 or about.num_rows != sum(group.num_rows for group in groups)
            or any(group.column(k).num_values != group.num_rows for group in groups for k in flat)):
        raise ValueError("its counts of rows disagree")
    if (about.num_rows >= -MISSING_INTEGER
            or about.num_rows * len(file.schema_arrow) * struct.calcsize("d") > memory):
        raise MemoryError


def write_table(out: Outlet, file: pq.ParquetFile) -> None:
    # pandas stores its index as ordinary columns. As in its CSV, they come first here.
    schema = file.schema_arrow
    index = json.loads((schema.metadata or {}).get(b"pandas", "{}")).get("index_columns", [])
    fields = sorted(enumerate(schema), key=lambda placed: placed[1].name not in index)

    out.write(b"X\n")
    out.words(2, 0, 0)  # the version of the format, and two of R
    out.start_vector(LIST, len(fields))
    for place, field in fields:
        classes = write_column(out, file, place, field)
        out.attribute(b"class", classes + [INDEX_CLASS] if field.name in index else classes)
        out.words(NULL)
    out.attribute(b"names", [b"" if field.name == "__index_level_0__" else field.name.encode()
                             for _, field in fields])
    out.attribute(b"class", [b"data.frame"])
    out.start_attribute(b"row.names")
    out.start_vector(INTEGERS, 2)
    out.words(MISSING_INTEGER, -file.metadata.num_rows, NULL, NULL)


def main(path: str, memory: str, descriptor: str, patience: str) -> None:
    out = Outlet(int(descriptor), int(patience))
    out.send("s")
    try:
        file = pq.ParquetFile(pa.OSFile(path), pre_buffer=False, page_checksum_verification=True)
        check_counts(file, float(memory))
        write_table(out, file)
        out.send("e")
    except MemoryError:
        out.send("m")
    except Exception as error:
        out.send("f", str(error).encode(errors="replace")[:FRAME_BYTES])


if int(pa.__version__.partition(".")[0]) >= 16:  # eagl's message about pyarrow names this version
    main(*sys.argv[1:])
