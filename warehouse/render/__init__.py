"""Pages, workbooks, terminal tables and number formats."""
