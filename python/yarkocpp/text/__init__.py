"""What users write and save: the decoding of files, tables, and the names of asteroids."""
