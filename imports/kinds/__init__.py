"""Each kind of file: how it compares with what is stored, how it is saved, and its export."""
