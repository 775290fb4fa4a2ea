"""The data folders that released formats have left behind."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path


def unpacked(format, folder):
    with zipfile.ZipFile(Path(__file__).with_name(f"format-{format}.zip")) as fixture:
        fixture.extractall(folder)
    return folder / "data"


def run_sql(data, statement):
    with closing(sqlite3.connect(data / "gaugeline.db", timeout=30)) as database, database:
        return database.execute(statement).fetchall()
