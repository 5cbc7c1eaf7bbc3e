"""The worksheet functions, as plain Python. `udfs` hands them to xlwings."""
