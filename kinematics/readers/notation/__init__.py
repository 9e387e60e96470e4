"""How people write numbers, angles and units. It sees one text at a time, and never a table.

Each module imports only from those above it:

    vocabulary      the words that the reader knows, in many languages
    number_cells    the cells of a workbook that are numbers, and not text
    angles          45°30' and 45° BTDC
    marks           (-) 2.60, ▲2.60 and ditto marks
    measures        units and scales: mm, thou, 1/100 mm
    header_units    the unit of a header, and the words that leave it in doubt
    cells           the number in a cell
"""
