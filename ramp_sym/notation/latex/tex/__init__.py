"""As much of TeX as decides which text is printed: files, groups, macros and conditionals.

`engine` runs the text. Most other modules hold a family of commands, which `source` hands to it.
"""
