"""Making a backup."""

import hashlib
import json
import os
import shutil
import tempfile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.services.maintenance import schema
from uncalc.services.maintenance.backups import archive, tables
from uncalc.services.maintenance.backups.engines import engine


def back_up(path: Path) -> archive.Manifest:
    """Write the database as it was at one moment, holding up nobody. A failure leaves `path` as it was."""
    target = path.resolve()
    if target.parent == settings.DATA_FOLDER and target.name.startswith(("uncalc.sqlite3", "secret.key")):
        raise InputError.at(str(path), "is one of uncalc's own files. Choose another name.")
    if target.exists() and not target.is_file():
        raise InputError.at(str(path), "is not a file. Give the backup a name, such as uncalc-backup.zip.")
    schema.refuse_newer()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name[:50]}-") as scratch:
            descriptor, partial = tempfile.mkstemp(dir=scratch)
            with os.fdopen(descriptor, "w+b") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as zipped, engine().snapshot():
                    manifest = _Writer(zipped, scratch).write()
                file.flush()
                os.fsync(descriptor)
            _read_back(Path(partial), path)
            Path(partial).replace(target)
    except OSError as error:
        raise InputError.at(str(path), f"cannot be written: {error.strerror or error}.") from None
    return manifest


def _read_back(written: Path, path: Path) -> None:
    """Check every checksum, as a restore would."""
    try:
        with archive.opened(written):
            pass
    except InputError:
        raise InputError.at(str(path), "did not read back as it was written. Check the disk.") from None


class _Writer:
    def __init__(self, zipped: ZipFile, scratch: str) -> None:
        self.zipped, self.scratch = zipped, scratch
        self.files: set[str] = set()

    def write(self) -> archive.Manifest:
        loader = MigrationLoader(connection)
        migrations = sorted(
            node
            for node in loader.graph.nodes
            if node in loader.applied_migrations and node[0] not in tables.TRANSIENT_APPS
        )
        written = {
            name: self.write_table(model) for name, model in tables.models_at(loader, migrations).items()
        }
        manifest = archive.Manifest(
            format=archive.FORMAT,
            version=__version__,
            made_at=timezone.now().isoformat(timespec="seconds"),
            migrations=migrations,
            tables=written,
            files=sorted(self.files),
        )
        self.zipped.writestr(archive.MANIFEST, manifest.model_dump_json(indent=1))
        return manifest

    def write_table(self, model: type[Model]) -> archive.BackupTable:
        fields = tables.stored_fields(model)
        selected = [
            Cast(field.name, TextField()) if tables.is_json(field) else field.attname for field in fields
        ]
        rows = model._base_manager.order_by("pk").values_list(*selected)
        at_a_time = 1 if any(map(tables.is_binary, fields)) else 200
        encoders = [tables.encoder(field, self.keep_file) for field in fields]
        count, checksum = 0, hashlib.sha256()
        # The rows wait on disk, since an archive takes one member at a time and the files go in meanwhile.
        with tempfile.TemporaryFile(dir=self.scratch) as lines:
            for row in tables.converted(rows.iterator(at_a_time), encoders):
                line = json.dumps(row).encode() + b"\n"
                lines.write(line)
                checksum.update(line)
                count += 1
            lines.seek(0)
            with self.zipped.open(
                archive.table_member(model._meta.db_table), "w", force_zip64=True
            ) as member:
                shutil.copyfileobj(lines, member)
        return archive.BackupTable(
            columns=[str(field.column) for field in fields],
            rows=count,
            sha256=checksum.hexdigest(),
            last_id=engine().last_id(model) if model._meta.auto_field else None,
        )

    def keep_file(self, data: bytes) -> str:
        sha256 = hashlib.sha256(data).hexdigest()
        if sha256 not in self.files:
            self.files.add(sha256)
            self.zipped.writestr(archive.file_member(sha256), data)
        return sha256
