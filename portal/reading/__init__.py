"""Reading figures, tables and files as people save them. It needs no Django."""
