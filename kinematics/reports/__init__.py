"""What is printed or handed over: the report, the workbook and the sheets."""
