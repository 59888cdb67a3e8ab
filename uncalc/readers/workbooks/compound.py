"""The streams of a compound file ([MS-CFB]), the container of .xls and of encrypted workbooks."""

from __future__ import annotations

import struct

from uncalc.readers.workbooks.survey import DamagedWorkbookError

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM = 4096


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        (shift,) = struct.unpack_from("<H", data, 30)
        if shift not in (9, 12):
            raise DamagedWorkbookError
        self.size = 1 << shift
        self.body = memoryview(data)[self.size :]
        _, directory, _, _, self.small_start, _, more, _ = struct.unpack_from("<8I", data, 44)
        listed = _words(data[76:512])
        while more < _LAST_SECTOR:
            *sectors, more = _words(self._sector(more))
            listed += sectors
            if len(listed) > len(data) // 4:
                raise DamagedWorkbookError
        listed = [sector for sector in listed if sector < _LAST_SECTOR]
        if len(set(listed)) < len(listed):
            raise DamagedWorkbookError
        self.links = _words(b"".join(map(self._sector, listed)))
        entries = _chain(self.body, self.size, self.links, directory)
        if not entries:
            raise DamagedWorkbookError
        self.streams: dict[str, tuple[int, int]] = {}
        for offset in range(0, len(entries) - 127, 128):
            name = entries[offset : offset + 64].decode("utf-16-le", "replace").split("\0")[0]
            start, length = struct.unpack_from("<II", entries, offset + 116)
            self.streams.setdefault(name if offset else "/", (start, length))

    def _sector(self, number: int) -> bytes:
        return bytes(self.body[number * self.size : (number + 1) * self.size])

    def stream(self, name: str) -> bytes:
        start, length = self.streams[name]
        if length >= _SMALL_STREAM:
            content = _chain(self.body, self.size, self.links, start)
        else:
            small = _chain(self.body, self.size, self.links, self.streams["/"][0])
            links = _words(_chain(self.body, self.size, self.links, self.small_start))
            content = _chain(memoryview(small), 64, links, start)
        if len(content) < length:
            raise DamagedWorkbookError
        return content[:length]


def _words(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(body: memoryview, size: int, links: list[int], sector: int) -> bytes:
    parts = []
    while sector < _LAST_SECTOR:
        parts.append(body[sector * size : (sector + 1) * size])
        if len(parts) > len(body) // size + 1:
            raise DamagedWorkbookError
        sector = links[sector]
    return b"".join(parts)
