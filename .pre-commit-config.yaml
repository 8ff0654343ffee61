# The checks of .ci/run that take seconds. They use the pinned tools that `./run setup` installs.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types_or: [python, pyi]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(src|scripts)/
        pass_filenames: false
      - id: generate
        name: schema, study reference and signatures
        entry: ./run generate
        language: system
        files: ^src/.*/(settings|\w+_settings|schema|registry|reference|signatures)\.py$
        pass_filenames: false
