"""A folder for each protocol family: its tables, driver, commands and emulator. None of it does I/O."""
