format: jb-book
root: book/index
parts:
  - caption: Chapters
    chapters:
      - glob: book/[0-9][0-9]-*
  - caption: Teaching
    chapters:
      - file: book/teaching
      - file: book/project
  - caption: Reference
    chapters:
      - file: book/claims
      - file: book/data
      - file: book/api
      - file: book/commands
      - file: book/speed
      - file: book/notation
      - file: book/bibliography
