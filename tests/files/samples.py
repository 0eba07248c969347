"""Make small files in memory, and read them."""

import io
from fractions import Fraction

import numpy as np
import openpyxl

from gpu_subsetsum.files.instance_file import Reading
from gpu_subsetsum.files.reading.formats import parse_instance


def read(content, name="data.txt", needs_target=False, **reading):
    data = content.encode() if isinstance(content, str) else content
    return parse_instance(data, name, Reading(**reading), needs_target)


def numbers(instance):
    return [Fraction(int(value), instance.amounts.denominator) for value in instance.amounts.values]


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Q{number + 1}")
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()
