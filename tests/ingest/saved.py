"""Files as other programs save them, and a short way to read one."""

import io

import numpy as np
import openpyxl
from nptdms import ChannelObject, TdmsWriter

from cracktrack.ingest.files import File
from cracktrack.ingest.options import read_options
from cracktrack.ingest.reader import open_readings
from cracktrack.ingest.readings import log_of


def file_of(content):
    return File.of(content.encode() if isinstance(content, str) else content, "a")


def records(model, content, **options):
    """In the order in which they apply."""
    log = log_of(open_readings(model, file_of(content), read_options(**options)))
    return [each.observation.model_dump(mode="json", exclude_none=True) for each in log.entries]


def sizes(model, content, **options):
    return [(each["cycles"], each["size_mm"]) for each in records(model, content, **options)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def tdms(channels, dtype="f8", segments=1, **properties):
    """`channels` gives each name a unit and its values."""
    with TdmsWriter(content := io.BytesIO()) as writer:
        for part in range(segments):
            objects = []
            for name, (unit, values) in channels.items():
                data = np.array_split(np.array(values, dtype), segments)[part]
                objects.append(ChannelObject("Rig", name, data, {"unit_string": unit} | properties))
            writer.write_segment(objects)
    return content.getvalue()
