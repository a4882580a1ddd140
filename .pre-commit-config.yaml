# These run the tools of your own environment, so that they agree with .ci/run.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^gpu_gapseoa/.*\.py$
        pass_filenames: false
      - id: layers
        name: lint-imports
        entry: lint-imports
        language: system
        files: ^gpu_gapseoa/.*\.py$
        pass_filenames: false
