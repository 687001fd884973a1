"""The stewards' desk: a local web app, and the import of decisions made in the spreadsheet."""
