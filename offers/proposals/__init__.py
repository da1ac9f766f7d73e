"""The proposal that a client is sent: a page to print, and a workbook."""
